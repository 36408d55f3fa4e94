#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "structpca/analysis/team.hpp"
#include "structpca/numerics/table_view.hpp"

namespace structpca {

/// What a product sees of each entry.
enum class Entries {
    values,
    squares,
    missing,     ///< 1 where the source has no value, else 0, whatever the factors.
    negative,    ///< Likewise where the source is under 0,
    fractional,  ///< or no whole number,
    large,       ///< or over `greatest_logarithm`.
};

/// No table of logarithms of counts reaches this, even in base 2.
inline constexpr double greatest_logarithm = 25;

/// For the kinds of entry that are 0 or 1.
inline bool is_marked(Entries entries, double value) {
    return entries == Entries::missing    ? std::isnan(value)
           : entries == Entries::negative ? value < 0
           : entries == Entries::large    ? value > greatest_logarithm
                                          : std::floor(value) < value;
}

/// A user's table as the method sees it, which is never stored. With x the source's entry, taken to
/// ln(1 + count_factor_i x) if it is a count and to fill_j if it is missing, entry (i, j) is
/// row_factor_i (x - centre_j) column_factor_j. The team shares the work of each product.
struct PreparedTable {
    /// The source as it is, with 0 for a missing value. Throws std::invalid_argument if a sparse
    /// one is out of order.
    PreparedTable(const TableView& view, Team members);

    TableView source;
    Team team;

    /// The source's columns that this table has, in rising order.
    std::vector<Index> columns;

    Vector count_factor;  ///< Empty unless the entries are counts.
    Vector row_factor;

    /// These three are indexed by the source's columns.
    Vector fill;
    Vector centre;
    Vector column_factor;

    /// Whether products may centre a sparse source after the fact, which loses digits in a column
    /// whose mean dwarfs its spread.
    bool stays_sparse;

    Index rows() const { return row_factor.size(); }
    Index cols() const { return static_cast<Index>(columns.size()); }

    /// The table of these of its columns, given by their places in `columns`.
    PreparedTable with_columns(const std::vector<Index>& places) const;

    /// Gives a row for each of the source's columns, of zeros where this table lacks the column.
    Matrix to_source_columns(const Matrix& by_column) const;
    Matrix from_source_columns(const Matrix& by_source_column) const;

    Matrix times(const Matrix& by_column, Entries entries = Entries::values) const;
    Matrix transposed_times(const Matrix& by_row, Entries entries = Entries::values) const;

    /// The lower triangle of Y Y^T if `of_rows`, else of Y^T Y. `progress` gets the share done.
    Matrix gram(bool of_rows, const std::function<void(double)>& progress) const;
};

/// How many rows or columns of the long side are made dense at a time.
inline constexpr Index table_block_length = 256;

}  // namespace structpca
