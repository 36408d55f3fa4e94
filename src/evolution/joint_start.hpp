#pragma once

#include <optional>

#include "structpca/model/spiked_model.hpp"

namespace structpca {

/// Where Y has several outliers, OAMP starts from the best, and its first message supplies the
/// relative signs of the others. The formulas are those of docs/method/own-noise.md.
struct JointStart {
    int outliers;
    double best_overlap;
    double overlap;     ///< The sum of their omega, which the second iterate should reach.
    double least_size;  ///< The N from which the message is good enough for that, (N5).
};

/// Empty with fewer than two outliers, and where there is no message, as for a Gaussian prior.
std::optional<JointStart> joint_start(const SpikedModel& model);

}  // namespace structpca
