#pragma once

#include <vector>

#include "structpca/estimators/method.hpp"
#include "structpca/model/spiked_model.hpp"

namespace structpca {

struct LedgerTuning;

/// An snr typed as the threshold, to the 12 digits that a job keeps, is at the threshold, whichever
/// way the two were rounded.
inline bool exceeds_threshold(double snr, double threshold) {
    return snr > threshold * (1 + 1e-11);
}

/// Whether the snr is high enough for any outlier.
inline bool above_threshold(const SpikedModel& model) {
    return exceeds_threshold(model.snr, model.noise.first_threshold());
}

/// Throws std::invalid_argument for a count under 1, or an informed start outside [0, 1].
void check_schedule(const Schedule& schedule);

/// (1 - omega^2) / 2, for the outlier of greatest overlap.
double pca_mse(const SpikedModel& model);

// These return the MSE after each iteration, up to the one from which it no longer changes. A
// recursion that cannot be followed further ends in NaN.

std::vector<double> amp_evolution(const SpikedModel& model, AmpVariant variant,
                                  const Schedule& schedule);

std::vector<double> tuned_amp_evolution(const SpikedModel& model, AmpVariant variant,
                                        const Schedule& schedule, const LedgerTuning& tuning);

std::vector<double> oamp_evolution(const SpikedModel& model, AmpVariant unused,
                                   const Schedule& schedule);

}  // namespace structpca
