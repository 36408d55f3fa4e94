#pragma once

#include "table/table_operator.hpp"

/// Missing values. The tables here are centred, and have 0 in their holes.
namespace structpca {

/// Fits factors and the columns' means to the values that are there, by probabilistic PCA, (F13).
/// `loadings` are the start, for factors of variance 1. The last column of the result holds 1 for
/// each row, and the means. `seen` counts the values.
LowRank fit_seen_values(const TableOperator& table, const Matrix& loadings, double seen,
                        const Stage& stage);

/// (F14): the fit, plus what each value adds to it over its chance of being seen, which is the
/// product of its row's and its column's `shares`. That is then multiplied by the `gains`.
Transformed mended(const Transformed& table, const LowRank& fit, const Sides<Vector>& shares,
                   const Sides<Vector>& gains);

/// For each row or column, the sum of b^T b over the rows b of `block` at which it has no value.
/// `body` gets the first of some of them, and their sums as a column each. Threads call it at once.
void for_each_missing_square(const TableOperator& table, Side side, const Matrix& block,
                             const std::function<void(Index, Matrix&)>& body);

}  // namespace structpca
