#pragma once

#include <memory>

#include "numerics/updates/rank_one_update.hpp"
#include "structpca/model/observation.hpp"

namespace structpca {

/// Y in the noise's eigenbasis O, where it is diag(d) + snr z z^T with z = O x / sqrt(N). A product
/// costs O(N). Neither d nor z can be read back.
std::unique_ptr<Observation> rank_one_observation(RankOneUpdate matrix,
                                                  std::shared_ptr<Basis> basis);

}  // namespace structpca
