#pragma once

#include <memory>

#include "estimators/oamp/oamp_tuning.hpp"
#include "estimators/recursion.hpp"

namespace structpca {

/// The recursion of `oamp_engine`, with any constants. The first two arguments must outlive it.
std::unique_ptr<Recursion> tuned_oamp(const Observation& observation, const Opening& opening,
                                      const OampTuning& tuning);

}  // namespace structpca
