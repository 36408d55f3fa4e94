#include "estimators/blind/blind_oamp.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "estimators/blind/tuning.hpp"

namespace structpca {
namespace {

/// A noiseless iterate has infinite precision, and this is as good.
constexpr double greatest_precision = 1e12;

double mean_square(const Vector& vector) {
    return vector.squaredNorm() / static_cast<double>(vector.size());
}

/// (B5) and (B6).
BlindIterate denoise_blindly(Vector field, double strength, const std::optional<Prior>& prior) {
    field /= std::sqrt(mean_square(field));
    PriorFit fit = prior ? fit_strength(field, strength, *prior) : learn_prior(field, strength);
    Vector mean = fit.scale * field;
    Vector variance(field.size());
    const auto size = static_cast<std::size_t>(field.size());
    const double mean_variance = fit.prior.denoise({mean.data(), size}, fit.strength,
                                                   {mean.data(), size}, {variance.data(), size});
    return {std::move(field),    strength,     std::move(fit), std::move(mean),
            std::move(variance), mean_variance};
}

}  // namespace

BlindRun run_blind_oamp(Basis& eigenbasis, const LearnedSpectrum& spectrum, const Vector& top,
                        double sign, const BlindOptions& options, const Vector& model_phi) {
    const Index rest = top.size() - 1;
    const auto n = static_cast<double>(top.size());
    const Eigen::ArrayXd phi = model_phi.size() > 0 ? model_phi
                               : options.noise      ? phi_of_law(spectrum, *options.noise)
                                                    : empirical_phi(spectrum);
    const double signal_on_top = sign * std::sqrt(n * spectrum.overlap);

    BlindIterate current = denoise_blindly(top, spectrum.overlap / spectrum.miss, options.prior);
    BlindRun run{current};
    for (int stale = 0;; ++run.iterations) {
        if (options.on_iteration) {
            options.on_iteration(run.iterations - 1, posterior_mse(current.mean_variance));
        }
        if (stale == blind_tuning::patience || run.iterations >= options.iterations) {
            run.settled = stale == blind_tuning::patience;
            return run;
        }

        // (B7): the estimate's divergence-free part, rescaled, is x plus noise that is independent
        // of Y.
        const double chi = current.mean_variance;
        Vector next = current.mean - chi * current.fit.scale * current.field;
        eigenbasis.to_working(next);
        const double message_gain = next[0] / signal_on_top;
        if (!(message_gain > 0)) {
            return run;
        }
        next /= message_gain;

        // (B8): that noise's power follows from the fit, and also from the iterate's norm. The
        // second does not rely on the fit, so it exposes a false one.
        const double claimed = 1 / chi - 1 - current.fit.strength;
        if (!(claimed > 1 / greatest_precision)) {
            return run;
        }
        const double noise = std::max({1 / claimed, mean_square(next) - 1, 1 / greatest_precision});

        // (B12): under the model, each of these is a squared standard normal.
        const Eigen::ArrayXd surprises = next.tail(rest).array().square() / (phi.inverse() + noise);
        if (surprises.maxCoeff() > 2 * std::log(n) + blind_tuning::surprise_margin) {
            run.entangled = true;
            return run;
        }

        // (B9): the strength of the next field.
        const Eigen::ArrayXd gains = (1 + noise * phi).inverse();
        const double strength = (gains * phi).sum() / gains.sum() * n / (n - 1) - 1;
        if (!(strength > 0)) {
            return run;
        }

        // (B10): the linear estimate of x, less what the message itself contributed.
        next[0] *= strength + 1;
        next.tail(rest).array() *= gains * (strength + 1 - phi);
        eigenbasis.to_signal(next);

        current = denoise_blindly(std::move(next), strength, options.prior);
        const double gain = run.best.mean_variance - current.mean_variance;
        stale = gain > blind_tuning::least_gain * run.best.mean_variance + 1e-9 ? 0 : stale + 1;
        if (gain > 0) {
            run.best = current;
        }
    }
}

}  // namespace structpca
