#include "io/formats/sparse/sparse_entries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "io/formats/room.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

constexpr double bytes_per_stored_entry = sizeof(int) + sizeof(double);

void require_32_bits(const std::string& origin, std::uint64_t count, std::string_view noun) {
    if (constexpr int most = std::numeric_limits<int>::max() - 1; count > most) {
        throw InputError(
            fmt::format("{}: a sparse matrix may have at most {} {}, and this one has {}", origin,
                        most, noun, count));
    }
}

void sort_each_row(SparseRows& matrix) {
    const int* starts = matrix.outerIndexPtr();
    std::vector<std::pair<int, int>> order;  // A column, and its place in the row.
    std::vector<double> unsorted;
    for (Index row = 0; row < matrix.rows(); ++row) {
        int* columns = matrix.innerIndexPtr() + starts[row];
        double* values = matrix.valuePtr() + starts[row];
        const int count = starts[row + 1] - starts[row];
        if (std::is_sorted(columns, columns + count)) {
            continue;
        }
        order.clear();
        for (int i = 0; i < count; ++i) {
            order.emplace_back(columns[i], i);
        }
        std::sort(order.begin(), order.end());
        unsorted.assign(values, values + count);
        for (int i = 0; i < count; ++i) {
            columns[i] = order[i].first;
            values[i] = unsorted[order[i].second];
        }
    }
}

}  // namespace

void SparseEntries::expect(std::uint64_t rows, std::uint64_t columns, std::uint64_t entries) const {
    require_values(origin_, rows, columns);
    require_32_bits(origin_, rows, "rows");
    require_32_bits(origin_, columns, "columns");
    require_32_bits(origin_, entries, "entries");
    require_room(origin_, fmt::format("reading {} entries in {} rows", entries, rows),
                 static_cast<double>(entries) * (sizeof(SparseEntry) + bytes_per_stored_entry) +
                     static_cast<double>(rows) * sizeof(int));
}

void SparseEntries::add_chunk() {
    // From 32 MB on, the allocator hands a freed block straight back to the system.
    const std::uint64_t count = std::clamp<std::uint64_t>(size_, 64, 1U << 21);
    require_32_bits(origin_, size_, "entries");
    require_room(origin_, fmt::format("reading on after {} entries", size_),
                 static_cast<double>(count * sizeof(SparseEntry)) +
                     static_cast<double>(size_) * bytes_per_stored_entry);
    chunks_.emplace_back().reserve(count);
}

void SparseEntries::move_into(SparseRows& matrix, Index rows, Index columns, int mirror) {
    const std::uint64_t most = mirror == 0 ? size_ : 2 * size_;
    require_32_bits(origin_, most, "entries");
    require_room(origin_, fmt::format("a sparse matrix of {} entries", most),
                 static_cast<double>(most) * bytes_per_stored_entry);
    matrix.resize(rows, columns);

    // A counting sort. next[row] goes from the row's length to its start, and then to its end.
    int* next = matrix.outerIndexPtr() + 1;
    for_each([&](const SparseEntry& entry) {
        ++next[entry.row];
        if (mirror != 0 && entry.row != entry.column) {
            ++next[entry.column];
        }
    });
    matrix.resizeNonZeros(std::accumulate(next, next + rows, 0));
    std::exclusive_scan(next, next + rows, next, 0);
    const auto place = [&](int row, int column, double value) {
        const int at = next[row]++;
        matrix.innerIndexPtr()[at] = column;
        matrix.valuePtr()[at] = value;
    };
    for (auto& held : chunks_) {
        const std::vector<SparseEntry> chunk = std::move(held);
        for (const SparseEntry& entry : chunk) {
            place(entry.row, entry.column, entry.value);
            if (mirror != 0 && entry.row != entry.column) {
                place(entry.column, entry.row, mirror * entry.value);
            }
        }
    }
    chunks_.clear();
    size_ = 0;
    sort_each_row(matrix);
}

void keep_columns(SparseRows& matrix, const std::vector<bool>& wanted) {
    std::vector<int> before(wanted.size() + 1);
    std::inclusive_scan(wanted.begin(), wanted.end(), before.begin() + 1, std::plus<>(), 0);
    matrix.prune([&](Index /*row*/, Index column, double /*value*/) { return wanted[column]; });
    std::for_each_n(matrix.innerIndexPtr(), matrix.nonZeros(),
                    [&](int& column) { column = before[column]; });
    matrix.conservativeResize(matrix.rows(), before.back());
    matrix.makeCompressed();
}

}  // namespace structpca
