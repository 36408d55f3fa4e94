#pragma once

#include <vector>

#include "structpca/estimators/method.hpp"
#include "structpca/model/spiked_model.hpp"

// Each function returns the MSE after each iteration, up to the one from which it no longer
// changes. A recursion that cannot be followed further ends in NaN.

namespace structpca {

std::vector<double> amp_evolution(const SpikedModel& model, AmpVariant variant,
                                  const Schedule& schedule);

std::vector<double> oamp_evolution(const SpikedModel& model, const Schedule& schedule);

}  // namespace structpca
