#pragma once

#include "numerics/small_matrices.hpp"

/// A Gaussian's log-density is linear in the features 1, x_a and x_a x_b of a row, and the
/// features' weighted sums are all that EM needs. So each half of an EM step is one matrix product.
namespace structpca {

/// How many rows are taken at a time, so that their features stay in the cache.
inline constexpr Index mixture_block_rows = 256;

/// For each row: 1, then x, then x_a x_b for a >= b, with a running fastest.
Matrix quadratic_features(const ConstMatrixRef& rows);

/// For each component, the coefficients of those features in ln(weight times density), less a
/// constant that all share. A weight may be 0.
Matrix log_density_coefficients(const Vector& weights, const Matrix& means,
                                const NoisyCovariances& noisy);

/// Turns one mixture's log-densities, a column for each component, into responsibilities. It takes
/// at most `mixture_block_rows` rows, and writes their log-likelihoods if given a place.
void to_responsibilities(MatrixRef log_densities, double* log_likelihoods = nullptr);

}  // namespace structpca
