#pragma once

#include "model/several/several_spikes.hpp"
#include "structpca/theory/limits.hpp"

namespace structpca {

/// `algorithmic_mse` is what OAMP reaches from the spectral start. The overlap, and the limits of
/// the other estimators, are NaN.
Limits limits(const SeveralSpikes& spikes);

}  // namespace structpca
