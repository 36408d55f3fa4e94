#pragma once

#include <cmath>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "io/formats/table.hpp"
#include "numerics/team/shared_work.hpp"
#include "structpca/numerics/long_sparse_view.hpp"
#include "structpca/numerics/sides.hpp"
#include "structpca/numerics/table_view.hpp"

namespace structpca {

/// Some lines of a file in memory, as a table of their own.
struct Lines {
    std::variant<TableView, LongSparseView> view;
    std::shared_ptr<const void> owner;
};

struct LineLayout {
    std::string path;
    Sides<Index> shape;
    Side side;             ///< Whether a line is a row or a column.
    bool streams = false;  ///< Reading is cheap, and threads may do it at once.
    bool sparse = false;
    bool genotypes = false;  ///< A line is a packed marker.
};

/// A table that is still in its file, from which any run of lines can be read.
class LineFile {
  public:
    explicit LineFile(LineLayout layout) : layout_(std::move(layout)) {}
    virtual ~LineFile() = default;

    const LineLayout& layout() const { return layout_; }

    /// What these lines take in memory.
    virtual double bytes(Range lines) const = 0;

    /// Throws InputError.
    virtual Lines read(Range lines) const = 0;

    /// Drops the other columns, before any reading. Genotypes and sparse tables heed it.
    void keep_columns(const std::vector<bool>& wanted) {
        std::vector<Index> kept;
        for (Index column = 0; column < std::ssize(wanted); ++column) {
            if (wanted[column]) {
                kept.push_back(stored_column(column));
            }
        }
        kept_ = std::move(kept);
        layout_.shape.column = std::ssize(kept_);
    }

  protected:
    /// Where a column of the table is among the file's.
    Index stored_column(Index column) const { return kept_.empty() ? column : kept_[column]; }

    /// How many of these columns, from the first on, are neighbours in the file.
    Index stored_run(Range columns) const {
        Index run = 1;
        while (run < columns.count &&
               stored_column(columns.first + run) == stored_column(columns.first) + run) {
            ++run;
        }
        return run;
    }

  private:
    LineLayout layout_;
    std::vector<Index> kept_;
};

/// For dense lines whose first entry is at `corner` of the table.
template <class Value>
void require_no_infinity(const std::string& origin, const Eigen::MatrixX<Value>& values,
                         Sides<Index> corner) {
    // A sum is much faster than a search, and NaN stands for a missing value.
    if (std::isfinite(values.sum())) {
        return;
    }
    for (Index at = 0; at < values.size(); ++at) {
        if (std::isinf(values(at))) {
            refuse_entry(origin, corner.row + at % values.rows(),
                         corner.column + at / values.rows(), values(at));
        }
    }
}

}  // namespace structpca
