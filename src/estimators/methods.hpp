#pragma once

#include <span>

#include "estimators/engine.hpp"

namespace structpca {

/// The memory and the work of one trial of these methods.
Workload workload_of(std::span<const Method> list, const NoiseLaw& noise, const Schedule& schedule);

/// Roughly the seconds that `predicted_mse` takes for all of them, at one snr.
double prediction_seconds(std::span<const Method> list, const Schedule& schedule);

}  // namespace structpca
