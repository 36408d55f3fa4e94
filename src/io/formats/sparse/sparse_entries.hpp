#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "structpca/numerics/table_values.hpp"

namespace structpca {

struct SparseEntry {
    int row;
    int column;
    double value;
};

/// Gathers the entries of a sparse matrix, in any order. Each takes 16 bytes here, and 12 in the
/// matrix. What does not fit in memory or in 32-bit indices is refused with InputError.
class SparseEntries {
  public:
    /// `origin` names the file in messages.
    explicit SparseEntries(std::string origin) : origin_(std::move(origin)) {}

    /// Refuses at once a matrix of these sizes that would be refused later.
    void expect(std::uint64_t rows, std::uint64_t columns, std::uint64_t entries) const;

    void add(int row, int column, double value) {
        if (chunks_.empty() || chunks_.back().size() == chunks_.back().capacity()) {
            add_chunk();
        }
        chunks_.back().push_back({row, column, value});
        ++size_;
    }

    std::uint64_t size() const { return size_; }

    /// Calls visit(SparseEntry&) on each, in the order of their adding.
    template <class Visitor>
    void for_each(const Visitor& visit) {
        for (auto& chunk : chunks_) {
            for (SparseEntry& entry : chunk) {
                visit(entry);
            }
        }
    }

    /// Moves the entries into `matrix`, each row's by rising column. Those of one place stay side
    /// by side, for `merge_repeats`. Unless `mirror` is 0, an entry off the diagonal also stands at
    /// its mirror image, times `mirror`.
    void move_into(SparseRows& matrix, Index rows, Index columns, int mirror = 0);

  private:
    void add_chunk();

    std::string origin_;
    std::vector<std::vector<SparseEntry>> chunks_;
    std::uint64_t size_ = 0;
};

/// Makes one entry of those that share a place, and drops zeros. `combine` takes two SparseEntry,
/// the one so far and the next, and returns their value together.
template <class Combine>
void merge_repeats(SparseRows& matrix, const Combine& combine) {
    int* starts = matrix.outerIndexPtr();
    int* columns = matrix.innerIndexPtr();
    double* values = matrix.valuePtr();
    int kept = 0;
    for (int row = 0, at = 0; row < matrix.rows(); ++row) {
        for (const int end = starts[row + 1]; at < end;) {
            SparseEntry entry{row, columns[at], values[at]};
            for (++at; at < end && columns[at] == entry.column; ++at) {
                entry.value = combine(entry, SparseEntry{row, entry.column, values[at]});
            }
            if (entry.value != 0) {
                columns[kept] = entry.column;
                values[kept++] = entry.value;
            }
        }
        starts[row + 1] = kept;
    }
    matrix.resizeNonZeros(kept);
}

/// Drops the columns that are not `wanted`, in place.
void keep_columns(SparseRows& matrix, const std::vector<bool>& wanted);

}  // namespace structpca
