#pragma once

#include <vector>

#include "estimators/factors/factor_laws.hpp"
#include "numerics/stage.hpp"
#include "priors/mixture_prior.hpp"

/// Message passing between a linear step, which knows the spectrum, and a denoiser, which learns
/// the factors' joint prior. See docs/method/factors.md.
namespace structpca {

/// One iteration's estimate of one side's factors, which have second moment I. Component c has the
/// sign of its singular vector.
struct FactorIterate : FactorPosterior {
    MixturePrior prior;  ///< Of the factors times S^(1/2), for the field's precision S.
    Matrix whitening;    ///< S^(-1/2).
    Matrix unshrunk;     ///< H S^-1: the gain times the factors, plus noise of covariance S^-1.
};

struct FactorOptions {
    int iterations = 3;
    RandomStream random{0};
    Team team{};
    Stage stage{};

    /// A trial needs only the rows' means. Any other run needs the last iterate's variances of the
    /// rows.
    bool trial = false;

    /// Of mean square 1, or empty for none: Y's signal is the factors', times these.
    Sides<Vector> gains{};
};

/// What is known of the K leading factors.
struct Factors {
    FactorLaws laws;
    Sides<Matrix> top;  ///< T
    Sides<std::vector<FactorIterate>> iterates;
    Sides<Vector> gains;  ///< Never empty.
};

Factors iterate_factors(Spectrum& spectrum, FactorLaws laws, const FactorOptions& options = {});

}  // namespace structpca
