#pragma once

#include <optional>
#include <vector>

#include "estimators/factors/factor_laws.hpp"
#include "numerics/stage.hpp"
#include "priors/mixture_prior.hpp"

/// Message passing between a linear step, which knows the spectrum, and a denoiser, which learns
/// the factors' joint prior. See docs/method/factors.md.
namespace structpca {

/// One iteration's estimate of one side's factors, which have second moment I. Component c has the
/// sign of its singular vector, and reliability 1 - covariance(c, c).
struct FactorIterate : FactorPosterior {
    MixturePrior prior;  ///< Of the factors times S^(1/2), for the field's precision S.
    Matrix whitening;    ///< S^(-1/2).
};

struct FactorOptions {
    int iterations = 3;
    RandomStream random{0};
    Team team{};
    Stage stage{};

    /// A side whose last iterate is not wanted, and is left empty.
    std::optional<Side> unwanted_last{};
};

/// What is known of the K leading factors.
struct Factors {
    FactorLaws laws;
    Sides<Matrix> top;  ///< T
    Sides<std::vector<FactorIterate>> iterates;
};

Factors iterate_factors(Spectrum& spectrum, FactorLaws laws, const FactorOptions& options = {});

}  // namespace structpca
