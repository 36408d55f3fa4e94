#include "job/start_warning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <variant>

#include "evolution/joint_start.hpp"

namespace structpca {

std::string spectral_start_warning(const Job& job, std::string_view remedy) {
    if (job.rectangular() || job.plan.schedule.informed || job.sizes.empty() ||
        std::ranges::count(job.plan.estimators, Method::oamp) == 0) {
        return "";
    }
    const std::int64_t n = std::ranges::min(job.sizes);
    std::string first;
    int points = 0;
    for (const AnyNoise& noise : job.noises) {
        for (const Prior& prior : job.priors) {
            for (const double snr : job.snrs) {
                const SpikedModel model{std::get<NoiseLaw>(noise), prior, snr};
                const std::optional<JointStart> start = joint_start(model);
                if (start && start->least_size > static_cast<double>(n) && ++points == 1) {
                    first = fmt::format(
                        "With {}, {} and snr = {:.12g}, the signal is spread over {} weak "
                        "outliers, and joining them takes n of about {:.1g}",
                        model.noise.label(), prior.label(), snr, start->outliers,
                        start->least_size);
                }
            }
        }
    }
    if (points == 0) {
        return "";
    }
    return fmt::format(
        "at n = {}, oamp's spectral start cannot be relied on to reach its prediction{}, and may "
        "do worse than a guess. {}. Raise n or the snr, or give side information with {}",
        n, points > 1 ? fmt::format(" at {} of the job's points", points) : "", first, remedy);
}

}  // namespace structpca
