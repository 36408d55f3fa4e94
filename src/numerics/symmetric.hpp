#pragma once

#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// Throws std::invalid_argument unless the matrix is square, and its lower triangle finite.
void check_symmetric(const Matrix& lower);

/// The power of two at or under the lower triangle's largest entry. Dividing by it loses no digit.
double unit_of_entries(const Matrix& lower);

}  // namespace structpca
