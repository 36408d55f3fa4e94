#pragma once

#include <optional>

#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// The `count` greatest eigenpairs of a symmetric matrix, of which the lower triangle is read, by
/// the restarted Lanczos method on `krylov_size` vectors. Empty unless every residual falls under
/// `tolerance` of its eigenvalue. The matrix's scale does not matter.
std::optional<Eigensystem> leading_eigenpairs(const Matrix& lower, Index count, Index krylov_size,
                                              double tolerance);

}  // namespace structpca
