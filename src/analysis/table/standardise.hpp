#pragma once

#include <cmath>

#include "structpca/analysis/table_pca.hpp"
#include "table/table_operator.hpp"

namespace structpca {

struct StandardTable {
    /// Centred and scaled, without the columns that do not vary.
    TableOperator table;

    Vector column_squares;  ///< The sum of squares of each of its columns.
    Vector row_totals;      ///< Empty unless the entries are counts.
    Sides<Vector> seen{};  ///< The share of each of its rows and columns that is; empty if all are.
    Vector gains{};  ///< What its rows were multiplied by; empty unless for Pearson residuals.
    Index missing_values = 0;
    Index empty_columns = 0;  ///< Of the dropped ones, those that hold no value.
    Index rare_columns = 0;   ///< And those that vary, but are under the least frequency.
    Index empty_rows = 0;
    bool genotypes = false;
};

/// Throws std::invalid_argument for an infinite value, and if no column varies.
StandardTable standardise(const std::shared_ptr<const Storage>& storage,
                          const TablePcaOptions& options);

inline double binomial_scale(double mean) {
    return std::sqrt(mean * (1 - mean / 2));
}

/// For a table that is still as it is stored. Throws Refusal, naming a cell outside 0 to 2.
void require_alleles(const TableOperator& table);

/// Makes a table that is still as it is stored show ln(1 + 10^4 count / row total), or without
/// `logarithms` the counts' shares of `whole`. Returns the totals. Throws std::invalid_argument for
/// a negative count.
Vector take_as_counts(TableOperator& table, bool logarithms, double whole = 1);

/// `by_column` holds a sum for each of the table's columns. Throws std::invalid_argument, naming
/// the column, if one is not finite.
void require_finite_columns(const TableOperator& table, const Vector& by_column);

}  // namespace structpca
