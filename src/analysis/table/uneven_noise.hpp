#pragma once

#include <optional>

#include "analysis/table/split_table.hpp"

namespace structpca {

/// The noise variance of each row and each column, relative to the mean of its side, if some are
/// noisy enough to pass for components. `column_squares` are the columns' sums of squares.
std::optional<Sides<Vector>> find_uneven_noise(SplitTable& split, const Vector& column_squares);

/// The table with each row and column divided by its noise's standard deviation.
TableOperator equalised(const TableOperator& table, const Sides<Vector>& variances);

}  // namespace structpca
