#pragma once

#include "structpca/estimators/blind.hpp"
#include "structpca/estimators/prior_fit.hpp"

namespace structpca {

/// One posterior mean, and the field that it came from.
struct BlindIterate {
    Vector field;  ///< At unit power.
    double expected_strength;
    PriorFit fit;
    Vector mean;
    Vector variance;
    double mean_variance;
};

struct BlindRun {
    BlindIterate best;  ///< The iterate of least posterior variance.
    int iterations = 1;
    bool settled = true;  ///< It stopped by itself, not at the limit.

    /// It stopped because an iterate lay along another eigenvector far more than chance allows.
    bool entangled = false;
};

/// The squared coefficient of variation of the noise's power across rows, from a few products of
/// the bulk with random vectors. It is O(1 / N) for rotationally invariant noise.
double noise_unevenness(Basis& basis, const LearnedSpectrum& spectrum, const Vector& top);

/// Runs OAMP from `top`, which is `sign` sqrt(N) times the first eigenvector of `eigenbasis`. An
/// empty `model_phi` stands for the additive model's.
BlindRun run_blind_oamp(Basis& eigenbasis, const LearnedSpectrum& spectrum, const Vector& top,
                        double sign, const BlindOptions& options, const Vector& model_phi = {});

/// Completes a result whose `test` and `spectrum` show a spike, and returns the evidence for its
/// prior. Another model than the additive one gives its own phi, and checks its own fit.
double estimate_detected_spike(Basis& eigenbasis, const BlindOptions& options,
                               BlindEstimate& result, const Vector& model_phi = {});

/// N E[X^2]^2 / E[X^4], which counts the entries that are large, if they are of one size.
double large_entries(const Vector& vector);

bool sits_on_few_rows(const Vector& vector);

}  // namespace structpca
