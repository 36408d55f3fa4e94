#include "io/hdf5_sparse.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/formats/lines/line_file.hpp"
#include "io/formats/room.hpp"
#include "io/formats/sparse/sparse_entries.hpp"
#include "io/hdf5_values.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

/// A sparse matrix as a run of entries for each of its lines, which are rows or columns.
struct CompressedLayout {
    std::string starts;   ///< The dataset of each line's first entry.
    std::string indices;  ///< The dataset of each entry's place in its line.
    bool by_rows = false;
    std::vector<double> shape;
};

CompressedLayout compressed_layout(const Source& source, const Hdf5File& file,
                                   const std::string& path) {
    const Hdf5Object group = file.group(path);
    CompressedLayout layout{path + "/indptr", path + "/indices", false, {}};
    if (group.has_attribute("MATLAB_sparse")) {
        layout.starts = path + "/jc";
        layout.indices = path + "/ir";
        layout.shape = {group.number_attribute("MATLAB_sparse"),
                        static_cast<double>(file.dataset(layout.starts).size() - 1)};
    } else if (is_biom_matrix(file, path)) {
        layout.by_rows = path == "/observation/matrix";
        layout.shape = {static_cast<double>(file.dataset("/observation/ids").size()),
                        static_cast<double>(file.dataset("/sample/ids").size())};
    } else if (file.has_dataset(path + "/shape") && file.dataset(path + "/shape").size() == 2) {
        layout.shape = open_readable(file, path + "/shape").read_all<double>();  // 10x Genomics.
    } else {
        const bool old = group.has_attribute("h5sparse_format");  // AnnData before 0.7.
        if (!old && !group.has_attribute("encoding-type")) {
            source.refuse(fmt::format(
                "{} does not say whether it is stored by rows or by columns; write the matrix with "
                "scipy.io.mmwrite",
                path));
        }
        const std::string order = group.text_attribute(old ? "h5sparse_format" : "encoding-type");
        if (!order.starts_with("csr") && !order.starts_with("csc")) {
            source.refuse(fmt::format("{} is stored as {}, and only csr and csc are read", path,
                                      in_quotes(order)));
        }
        layout.by_rows = order.starts_with("csr");
        layout.shape = group.numbers_attribute(old ? "h5sparse_shape" : "shape");
    }
    const auto is_length = [](double length) { return length >= 0 && length < 1e18; };
    if (layout.shape.size() != 2 || !is_length(layout.shape[0]) || !is_length(layout.shape[1])) {
        source.refuse(
            fmt::format("the shape of {} is damaged: ({})", path, fmt::join(layout.shape, ", ")));
    }
    return layout;
}

/// What a `LongSparseView` looks at.
struct LongRows {
    std::vector<std::int64_t> starts;
    std::vector<int> indices;
    std::vector<double> values;
};

/// Sorts each row, adds its repeated entries as SciPy does, and drops zeros.
void tidy_rows(LongRows& rows) {
    std::vector<std::pair<int, double>> row;
    const auto by_column = [](const auto& a, const auto& b) { return a.first < b.first; };
    std::int64_t kept = 0;
    for (std::int64_t i = 1, at = 0; i < std::ssize(rows.starts); ++i) {
        for (row.clear(); at < rows.starts[i]; ++at) {
            row.emplace_back(rows.indices[at], rows.values[at]);
        }
        if (!std::is_sorted(row.begin(), row.end(), by_column)) {
            std::stable_sort(row.begin(), row.end(), by_column);
        }
        for (std::size_t j = 0; j < row.size(); ++j) {
            if (j + 1 < row.size() && row[j + 1].first == row[j].first) {
                row[j + 1].second += row[j].second;
            } else if (row[j].second != 0) {
                rows.indices[kept] = row[j].first;
                rows.values[kept++] = row[j].second;
            }
        }
        rows.starts[i] = kept;
    }
}

/// Rows of a file that is compressed by columns are picked from all its entries.
class SparseLines final : public LineFile {
  public:
    SparseLines(const Source& source, const Hdf5File& file, std::string group,
                CompressedLayout stored, Sides<Index> shape, bool by_rows)
        : LineFile({source.path(), shape, Side::row, false, true}),
          origin_(source.origin()),
          group_(std::move(group)),
          stored_(std::move(stored)),
          shape_(shape),
          by_rows_(by_rows) {
        const Index entries = file.dataset(group_ + "/data").size();
        const Hdf5Dataset starts = open_readable(file, stored_.starts);
        if (starts.size() != (by_rows ? shape.row : shape.column) + 1 ||
            file.dataset(stored_.indices).size() != entries) {
            refuse_damage("the lengths of its parts do not fit its shape");
        }
        SparseEntries(origin_).expect(shape.row, shape.column,
                                      source.request().by_lines ? 0 : entries);
        starts_ = starts.read_all<std::int64_t>();
        if (starts_.front() != 0 || starts_.back() != entries ||
            !std::is_sorted(starts_.begin(), starts_.end())) {
            refuse_damage(fmt::format("{} must rise from 0 to {}", stored_.starts, entries));
        }
    }

    double bytes(Range rows) const override {
        const double share = static_cast<double>(rows.count) / static_cast<double>(shape_.row);
        return entry_bytes * (by_rows_
                                  ? static_cast<double>(starts_[rows.end()] - starts_[rows.first])
                                  : share * static_cast<double>(starts_.back()));
    }

    Lines read(Range rows) const override try {
        const auto held =
            std::make_shared<LongRows>(read_rows(Hdf5File::open(layout().path), rows));
        for (Index i = 0; i < rows.count; ++i) {
            for (std::int64_t at = held->starts[i]; at < held->starts[i + 1]; ++at) {
                if (std::isinf(held->values[at])) {
                    refuse_entry(origin_, rows.first + i, held->indices[at], held->values[at]);
                }
            }
        }
        return {LongSparseView{rows.count, layout().shape.column, held->starts.data(),
                               held->indices.data(), held->values.data()},
                held};
    } catch (const Hdf5Error& error) {
        throw InputError(fmt::format("{}: {}", origin_, error.what()));
    }

    LongRows read_rows(const Hdf5File& file, Range rows) const {
        // A counting sort. next[row] goes from the row's length to its start, and then to its end.
        LongRows held{std::vector<std::int64_t>(rows.count + 1), {}, {}};
        std::int64_t* next = held.starts.data() + 1;
        if (by_rows_ && layout().shape.column == shape_.column) {
            std::transform(&starts_[rows.first] + 1, &starts_[rows.end()] + 1, &starts_[rows.first],
                           next, std::minus<>());
        } else {
            for_each_entry(file, rows,
                           [&](Index row, int /*column*/, double /*value*/) { ++next[row]; });
        }
        const std::int64_t entries = std::accumulate(next, next + rows.count, std::int64_t{0});
        require_room(origin_, fmt::format("a sparse matrix of {} entries", entries),
                     entry_bytes * static_cast<double>(entries));
        held.indices.resize(entries);
        held.values.resize(entries);
        std::exclusive_scan(next, next + rows.count, next, std::int64_t{0});
        for_each_entry(file, rows, [&](Index row, int column, double value) {
            held.indices.at(next[row]) = column;
            held.values[next[row]++] = value;
        });
        tidy_rows(held);
        return held;
    }

  private:
    static constexpr double entry_bytes = sizeof(int) + sizeof(double);

    [[noreturn]] void refuse_damage(std::string_view how) const {
        throw InputError(
            fmt::format("{}: the sparse matrix {} is damaged: {}", origin_, group_, how));
    }

    /// Calls visit(row among `rows`, column, value) in the file's order, for the kept columns.
    template <class Visit>
    void for_each_entry(const Hdf5File& file, Range rows, const Visit& visit) const {
        const Hdf5Dataset indices = open_readable(file, stored_.indices);
        const Hdf5Dataset data = open_readable(file, group_ + "/data");
        std::vector<int> kept(shape_.column, -1);
        for (int column = 0; column < layout().shape.column; ++column) {
            kept[stored_column(column)] = column;
        }
        const Range lines = by_rows_ ? rows : Range{0, shape_.column};
        const Index length = by_rows_ ? shape_.column : shape_.row;
        constexpr std::int64_t piece = 1 << 21;
        std::vector<std::int64_t> places;
        std::vector<double> values;
        Index line = lines.first;
        for (std::int64_t first = starts_[line], end = starts_[lines.end()]; first < end;
             first += piece) {
            places.resize(std::min(piece, end - first));
            values.resize(places.size());
            indices.read<std::int64_t>(places, first);
            data.read<double>(values, first);
            for (std::int64_t i = 0; i < std::ssize(places); ++i) {
                while (starts_[line + 1] <= first + i) {
                    ++line;
                }
                if (places[i] < 0 || places[i] >= length) {
                    refuse_damage(
                        fmt::format("the index {} is outside 0 to {}", places[i], length - 1));
                }
                const Index row = (by_rows_ ? line : places[i]) - rows.first;
                const int column = kept[by_rows_ ? places[i] : line];
                if (row >= 0 && row < rows.count && column >= 0) {
                    visit(row, column, values[i]);
                }
            }
        }
    }

    std::string origin_;
    std::string group_;
    CompressedLayout stored_;
    Sides<Index> shape_;  ///< With all the file's columns.
    bool by_rows_;
    std::vector<std::int64_t> starts_;
};

}  // namespace

Contents read_sparse_values(const Source& source, const Hdf5File& file, const std::string& path,
                            bool transposed) {
    const CompressedLayout stored = compressed_layout(source, file, path);
    const Sides<Index> shape{static_cast<Index>(stored.shape[transposed ? 1 : 0]),
                             static_cast<Index>(stored.shape[transposed ? 0 : 1])};
    const auto lines = std::make_shared<SparseLines>(source, file, path, stored, shape,
                                                     stored.by_rows != transposed);
    Contents table;
    if (source.request().by_lines) {
        table.lines = lines;
        return table;
    }
    const LongRows rows = lines->read_rows(file, {0, shape.row});
    SparseRows& matrix = table.values.emplace<SparseRows>(shape.row, shape.column);
    matrix.resizeNonZeros(rows.starts.back());
    std::transform(rows.starts.begin(), rows.starts.end(), matrix.outerIndexPtr(),
                   [](std::int64_t start) { return static_cast<int>(start); });
    std::copy_n(rows.indices.begin(), rows.starts.back(), matrix.innerIndexPtr());
    std::copy_n(rows.values.begin(), rows.starts.back(), matrix.valuePtr());
    return table;
}

}  // namespace structpca
