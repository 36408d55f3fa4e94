#include "evolution/joint_start.hpp"

#include <algorithm>
#include <vector>

#include "evolution/oamp_recursion.hpp"
#include "structpca/model/scalar_channel.hpp"

namespace structpca {

std::optional<JointStart> joint_start(const SpikedModel& model) {
    // Along the outliers, the message's signal must have this many times the power of its noise.
    // The state evolution neglects that noise, so a tenth is what it may be off by.
    constexpr double least_power_ratio = 10;

    if (model.noise.has_series()) {
        return std::nullopt;
    }
    const std::vector<Outlier> outliers = model.noise.outliers(model.snr);
    if (outliers.size() < 2) {
        return std::nullopt;
    }
    double overlap = 0;
    double strength = 0;
    for (const Outlier& outlier : outliers) {
        overlap += outlier.overlap;
        strength = std::max(strength, outlier.overlap / outlier.miss);
    }
    const ScalarChannel channel = scalar_channel(model.prior, strength);
    if (!(channel.advantage > least_kappa)) {
        return std::nullopt;
    }
    const auto count = static_cast<int>(outliers.size());
    return JointStart{
        count, strength / (1 + strength), overlap,
        least_power_ratio * (count - 1) * channel.mmse / (channel.advantage * overlap)};  // (N5)
}

}  // namespace structpca
