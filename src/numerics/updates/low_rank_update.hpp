#pragma once

#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// The symmetric matrix diag(diagonal) + W W^T, for a W of a few columns.
struct LowRankUpdate {
    Vector diagonal;
    Matrix factors;  ///< W
};

/// Its eigenpairs above `edge`, which no diagonal entry exceeds, from the greatest down. O(N) time.
Eigensystem eigenpairs_above(const LowRankUpdate& matrix, double edge);

/// Every entry of the lower triangle.
Matrix written_out(const LowRankUpdate& matrix);

}  // namespace structpca
