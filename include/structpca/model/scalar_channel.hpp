#pragma once

#include "structpca/model/prior.hpp"

namespace structpca {

/// mmse(s): the mean posterior variance of X given h = s X + sqrt(s) W.
double scalar_mmse(const Prior& prior, double strength);

/// I_X(s): the mutual information between X and that field, in nats.
double scalar_information(const Prior& prior, double strength);

}  // namespace structpca
