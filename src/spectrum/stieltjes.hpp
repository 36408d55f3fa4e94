#pragma once

#include "spectrum/spectrum.hpp"

namespace structpca {

/// At each value e_i, the sum over the bulk of 1 / (e_i - e_j - i widths_i).
Eigen::VectorXcd stieltjes_sums(const Bulk& bulk, const Vector& widths);

/// Widths that follow the local spacing. With l the root of the bulk's count, each is l / 2 times
/// the mean spacing within l places on either side.
Vector smoothing_widths(const Bulk& bulk);

}  // namespace structpca
