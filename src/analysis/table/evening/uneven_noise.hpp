#pragma once

#include <optional>

#include "analysis/table/split_table.hpp"

namespace structpca {

/// The noise variance of each row and each column, relative to the mean of its side, if some are
/// noisy enough to pass for components. They are taken over what the holes alone make `expected`.
std::optional<Sides<Vector>> find_uneven_noise(SplitTable& split, const Sides<Vector>& expected);

}  // namespace structpca
