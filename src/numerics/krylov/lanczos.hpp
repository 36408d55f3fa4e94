#pragma once

#include <functional>

#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// Writes A in, for some matrix A.
using LinearMap = std::function<void(const ConstVectorRef& in, VectorRef out)>;

/// A symmetric matrix A, known by its action, on the complement of one of its eigenvectors.
struct DeflatedProduct {
    LinearMap multiply;
    const Vector* excluded = nullptr;  ///< Of unit norm. Null to exclude nothing.
};

/// Writes f_j(y) for each j.
using SpectralValues = std::function<void(double y, VectorRef values)>;

/// out.col(j) <- f_j(A) in, where `in` loses its part along the excluded eigenvector first.
///
/// The Lanczos method needs no bounds on the spectrum, so gaps and outliers need no care. It stops
/// once a half more steps change the result by less than `tolerance` of its norm, or after 474. A
/// basis that does not fit in `lanczos_vectors` is made twice.
///
/// Returns the share by which the last steps changed the result, an estimate of its error. It is
/// over `tolerance` if the steps ran out first.
[[nodiscard]] double apply_spectral_functions(const DeflatedProduct& product,
                                              const SpectralValues& functions,
                                              const ConstVectorRef& in, double tolerance,
                                              MatrixRef out);

/// The most vectors of this size that it holds: 16 MB of them, and at least three.
Index lanczos_vectors(Index size);

/// A lower bound on how far A's spectrum reaches from `center`, from so many Lanczos steps. It
/// falls short by a share of order 1 / steps^2.
double farthest_ritz_value(const DeflatedProduct& product, const ConstVectorRef& start, Index steps,
                           double center);

}  // namespace structpca
