#pragma once

#include "structpca/analysis/team.hpp"
#include "structpca/model/linear_algebra.hpp"
#include "structpca/model/random.hpp"

/// The joint law of K factors, learned from rows that are a gain g times a draw x from it, plus
/// white noise of variance 1. Empty gains are all 1. See docs/method/factors.md.
namespace structpca {

/// J Gaussians in K dimensions.
struct MixturePrior {
    Vector weights;
    Matrix means;        ///< K x J
    Matrix covariances;  ///< K^2 x J, without the noise.
};

/// Fits 13 mixtures by EM on each half of the rows, and pools them with the weights that best
/// explain the half that each did not see. It needs at least four rows.
///
/// `sorted` makes the result the same for any order of the rows. It is for rows that are exact to
/// double precision: any noisier, and two of like norm would trade places from run to run.
MixturePrior learn_mixture_prior(const Matrix& rows, const RandomStream& random,
                                 const Team& team = {}, const Vector& gains = {},
                                 bool sorted = true);

struct FactorPosterior {
    Matrix mean;        ///< E: rows x K.
    Matrix variance;    ///< Of each entry.
    Matrix covariance;  ///< chi: the rows' mean of g^2 times their posterior covariance.
};

/// The posterior of x `to_factor`, for each row.
FactorPosterior mixture_posterior(const MixturePrior& prior, const Matrix& rows,
                                  const Matrix& to_factor, const Team& team = {},
                                  const Vector& gains = {}, bool with_variances = true);

/// The log-likelihood of the rows, less a constant for each.
double mixture_log_likelihood(const MixturePrior& prior, const Matrix& rows);

}  // namespace structpca
