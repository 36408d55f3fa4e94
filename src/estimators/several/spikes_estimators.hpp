#pragma once

#include <functional>

#include "model/several/several_spikes.hpp"
#include "structpca/estimators/estimate.hpp"

namespace structpca {

/// Takes an iteration's number from 0, and its estimate U.
using SpikesListener = std::function<void(int, const Matrix&)>;

/// Runs `pca`, `oamp` or `blind` from the spectral start. Of the model, `blind` knows only how many
/// spikes to report. Until the listener is called, the estimate is 0.
Status run_on_spikes(SpikesObservation& observation, const SeveralSpikes& told, Method method,
                     const RunOptions& options, const SpikesListener& listener);

}  // namespace structpca
