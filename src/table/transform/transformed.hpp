#pragma once

#include <cmath>
#include <vector>

#include "table/storage/storage.hpp"

/// Transforms of a storage, which is never copied. They compose in closed form, so that a product
/// reads each value once however many there are.
namespace structpca {

/// The matrix row column^T, of low rank. It may have no columns.
using LowRank = Sides<Matrix>;

/// A stored value x becomes count_factor_i x, or ln(1 + that), if it is a count, and
/// fill_j + fitted_ij if it is missing. Entry (i, j) is then
/// row_factor_i (x - centre_j) column_factor_j + added_ij.
struct Transformed {
    /// The values as they are, with 0 for a missing one.
    explicit Transformed(std::shared_ptr<const Storage> values);

    std::shared_ptr<const Storage> storage;
    std::vector<Index> columns;  ///< The stored columns that this table has, in rising order.

    Vector count_factor;  ///< Empty unless the entries are counts.
    bool logarithms = false;
    Vector row_factor;

    /// These are indexed by the stored columns.
    Vector fill;
    Vector centre;
    Vector column_factor;
    LowRank fitted;
    LowRank added;

    /// Whether products may centre a sparse storage after the fact, which loses digits in a column
    /// whose mean dwarfs its spread.
    bool stays_sparse;

    Index size(Side side) const {
        return side == Side::row ? row_factor.size() : std::ssize(columns);
    }

    /// Gives a row for each stored column, of zeros where this table lacks the column.
    Matrix to_stored_columns(const Matrix& by_column) const;
    Matrix from_stored_columns(const Matrix& by_stored_column) const;
};

/// The table of these of its columns, which rise.
Transformed with_columns(Transformed table, const std::vector<Index>& places);

/// factor_i x, or ln(1 + factor_i x), before any other transform.
Transformed as_counts(Transformed table, const Vector& factors, bool logarithms);

/// With these values, in the stored units, where each column has none.
Transformed filled(Transformed table, const Vector& values);

/// Less a value for each column, before its rows are scaled.
Transformed centred(Transformed table, const Vector& means);

/// Each row, or each column, times its factor.
Transformed scaled(Transformed table, Side side, const Vector& factors);

/// The table less a fit where it has a value, and 0 elsewhere. It must be as `centred` and scaled
/// by columns leave it, with 0 for a missing value.
Transformed residuals_of(Transformed table, const LowRank& fit);

Transformed plus(Transformed table, const LowRank& term);

/// What a product sees of each entry.
enum class Entries {
    values,
    squares,
    missing,     ///< 1 where the storage has no value, else 0, whatever the transforms.
    negative,    ///< Likewise where it is under 0,
    fractional,  ///< or no whole number,
    large,       ///< or over `greatest_logarithm`,
    no_alleles,  ///< or outside 0 to 2.
};

/// No table of logarithms of counts reaches this, even in base 2.
inline constexpr double greatest_logarithm = 25;

/// For the kinds of entry that are 0 or 1.
inline bool is_marked(Entries entries, double value) {
    return entries == Entries::missing      ? std::isnan(value)
           : entries == Entries::negative   ? value < 0
           : entries == Entries::no_alleles ? value < 0 || value > 2
           : entries == Entries::large      ? value > greatest_logarithm
                                            : std::floor(value) < value;
}

}  // namespace structpca
