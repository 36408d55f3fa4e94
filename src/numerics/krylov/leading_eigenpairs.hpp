#pragma once

#include <functional>
#include <optional>

#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// The `count` greatest eigenpairs of a symmetric matrix, of which the lower triangle is read, by
/// the restarted Lanczos method on `krylov_size` vectors. Empty unless every residual falls under
/// `tolerance` of its eigenvalue. The matrix's scale does not matter.
std::optional<Eigensystem> leading_eigenpairs(const Matrix& lower, Index count, Index krylov_size,
                                              double tolerance);

/// The same in single precision, for a symmetric operator of about unit size that sets `out` to its
/// product with `in`.
std::optional<Eigensystem> leading_eigenpairs(
    const std::function<void(const float* in, float* out)>& product, Index size, Index count,
    Index krylov_size, double tolerance, bool with_vectors);

}  // namespace structpca
