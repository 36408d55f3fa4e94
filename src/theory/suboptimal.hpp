#pragma once

#include "structpca/model/spiked_model.hpp"

// Two limits for methods that use Y without the optimal pre-processing.

namespace structpca {

/// The MSE at Fan's fixed point: the largest s with snr^2 m / s = R'(s (1 - m) / (snr m)), where
/// m = 1 - mmse(s), or s = 0 if there is none.
double fan_mse(const SpikedModel& model);

/// The replica-symmetric MSE of a posterior that takes the noise for Wigner's, at the solution that
/// damped iteration reaches from perfect recovery. NaN if there is none within R's domain. For the
/// prior `spherical`, the posterior keeps to the sphere, and has a closed form.
double mismatched_mse(const SpikedModel& model);

}  // namespace structpca
