#pragma once

#include "numerics/small_matrices.hpp"

/// The density of rows z = g x + white noise, where x is from a mixture of Gaussians and each row
/// has its own gain g.
namespace structpca {

/// How many rows are taken at a time, so that their features stay in the cache.
inline constexpr Index mixture_block_rows = 224;

/// Some rows, with the features whose weighted sums are all that EM needs: g^2, g z, and g^2 z_a
/// z_b for a >= b, with a running fastest. With gains there follow g^4, g^3 z and 1.
struct RowBlock {
    RowBlock(const ConstMatrixRef& given, Vector row_gains, bool for_fitting);

    Matrix rows;
    Vector gains;     ///< Empty if all are 1.
    Matrix features;  ///< Empty if there are gains, and nothing is fitted.
};

class MixtureDensity {
  public:
    /// `noisy` holds the covariances of x plus the noise. All must outlive this. A weight may be 0.
    MixtureDensity(const Vector& weights, const Matrix& means, const NoisyCovariances& noisy);

    /// ln(weight times density), less a constant, with a column for each component.
    Matrix of(const RowBlock& block) const;

  private:
    const Matrix& means_;
    const NoisyCovariances& noisy_;
    Vector log_weights_;

    /// Without gains, a log-density is linear in the features, with these coefficients.
    Matrix coefficients_;
};

/// Turns one mixture's log-densities, a column for each component, into responsibilities. It takes
/// at most `mixture_block_rows` rows, and writes their log-likelihoods if given a place.
void to_responsibilities(MatrixRef log_densities, double* log_likelihoods = nullptr);

}  // namespace structpca
