// Simulates what each constant of estimators/blind/tuning.hpp is set against, and prints both.
// Usage: bench_blind_constants [trials], 200 by default.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "estimators/blind/blind_oamp.hpp"
#include "estimators/blind/tuning.hpp"
#include "structpca/model/catalogue.hpp"
#include "structpca/model/instance.hpp"

namespace {

using namespace structpca;
using namespace structpca::blind_tuning;

constexpr Index size = 400;
const double root = std::sqrt(static_cast<double>(size));

/// Samples by what they measure.
using Samples = std::map<std::string, std::vector<double>>;

double quantile(std::vector<double> values, double share) {
    std::sort(values.begin(), values.end());
    return values[static_cast<std::size_t>(share * static_cast<double>(values.size() - 1))];
}

void show(const std::string& constants, const Samples& samples) {
    fmt::print("{}\n", constants);
    for (const auto& [name, values] : samples) {
        fmt::print("  {:<66} 1%: {:<9.3g} 50%: {:<9.3g} 90%: {:<9.3g} 99%: {:.3g}\n", name,
                   quantile(values, 0.01), quantile(values, 0.5), quantile(values, 0.9),
                   quantile(values, 0.99));
    }
}

Vector normals(Index n, RandomStream& random) {
    return Vector::NullaryExpr(n, [&] { return random.normal(); });
}

Vector wigner_eigenvalues(Index n, RandomStream& random) {
    const Matrix entries = normals(n * n, random).reshaped(n, n);
    return symmetric_eigenvalues(entries + entries.transpose());
}

Vector independent_eigenvalues(const NoiseLaw& noise, Index n, RandomStream& random) {
    Vector values = Vector::NullaryExpr(n, [&] { return random.uniform(); });
    noise.quantiles({values.data(), static_cast<std::size_t>(n)});
    std::sort(values.begin(), values.end(), std::greater<>());
    return values;
}

double spacing_ratio(const Vector& values) {
    const Index n = values.size();
    const Eigen::ArrayXd gaps = values.head(n - 1) - values.tail(n - 1);
    return (gaps.head(n - 2).min(gaps.tail(n - 2)) / gaps.head(n - 2).max(gaps.tail(n - 2))).mean();
}

void measure_pure_noise(int trials) {
    RandomStream random(1);
    const NoiseLaw semicircle = quartic_noise(1);
    Samples ratios;
    Samples distances;
    Samples handfuls;
    std::vector<double> gaps;
    int first_alarms = 0;
    int later_alarms = 0;
    for (int trial = 0; trial < 10 * trials; ++trial) {
        const Index few = fewest_ratios + 2;
        ratios["repelling"].push_back(spacing_ratio(wigner_eigenvalues(few, random)));
        ratios["independent"].push_back(
            spacing_ratio(independent_eigenvalues(semicircle, few, random)));
        const Vector values = wigner_eigenvalues(160, random);
        gaps.push_back(test_for_spike(values, 0).gap);
        const Index outliers = test_for_spike(values, BlindOptions{}.level).outliers;
        first_alarms += outliers == 1 ? 1 : 0;
        later_alarms += outliers > 1 ? 1 : 0;

        const Vector bulk =
            learn_spectrum(independent_eigenvalues(semicircle, size, random), 0).bulk;
        const Vector below =
            bulk.unaryExpr([&](double y) { return semicircle.cdf(std::clamp(y, -2.0, 2.0)); });
        distances["sqrt(N) times the distance to the true law"].push_back(
            root * (below - Vector::LinSpaced(bulk.size(), 1, 0)).cwiseAbs().maxCoeff());
        const Vector unit = normals(fewest_rows_for_handful + 1, random).normalized();
        handfuls["large entries of a Gaussian vector"].push_back(1 / unit.array().pow(4).sum());
    }
    show(fmt::format("repelling_ratio {}, fewest_ratios {}", repelling_ratio, fewest_ratios),
         ratios);
    // The Weibull law through two quantiles.
    const double near = quantile(gaps, 0.8);
    const double shape =
        std::log(std::log(0.01) / std::log(0.2)) / std::log(quantile(gaps, 0.99) / near);
    fmt::print("gap_scale {}, gap_shape {}\n  fitted: {:.3g}, {:.3g}\n", gap_scale, gap_shape,
               near / std::pow(-std::log(0.2), 1 / shape), shape);
    fmt::print("later_gap_share {}\n  false alarms in {}: {} at the first gap, {} at later ones\n",
               later_gap_share, 10 * trials, first_alarms, later_alarms);
    show(
        fmt::format("chance_distance {}, harmless_distance {}", chance_distance, harmless_distance),
        distances);
    show(
        fmt::format("handful_of_rows {}, at {} rows", handful_of_rows, fewest_rows_for_handful + 1),
        handfuls);
}

/// The statistics of planted spikes, by the constants that are set against them.
void measure_spike(const std::string& prior, double snr, int trial,
                   std::map<std::string, Samples>& all) {
    const SpikedModel model{quartic_noise(0), parse_prior(prior), snr};
    const Instance instance = draw_instance(model, size, {}, trial);
    const auto observation = instance.observation->diagonalise();
    const SpikeTest test = test_for_spike(observation->eigenvalues(), 1);
    const LearnedSpectrum spectrum = learn_spectrum(observation->eigenvalues(), 1);
    Vector top = root * Vector::Unit(size, 0);
    observation->to_signal(top);
    std::vector<double> errors;
    BlindOptions options;
    options.on_iteration = [&](int, double mse) { errors.push_back(mse); };
    const BlindRun run = run_blind_oamp(*observation, spectrum, top, 1, options);
    const std::string place = test.gap < comfortable_gap ? "near the threshold" : "clear of it";

    const double true_miss = 1 - std::pow(top.dot(instance.signal) / size, 2);
    all[fmt::format("comfortable_gap {}", comfortable_gap)]["error of omega, " + place].push_back(
        std::abs(spectrum.miss - true_miss));
    all[fmt::format("spectral_confidence {}, which allows sqrt(2 / it) = {:.3g}",
                    spectral_confidence, std::sqrt(2 / spectral_confidence))]
       ["sqrt(N) times the relative error of 1 - omega, " + place]
           .push_back(root * std::abs(spectrum.miss / true_miss - 1));
    all[fmt::format("evidence: least {}, strong {}, decisive {}; parameter_price {}",
                    least_evidence, strong_evidence, decisive_evidence, parameter_price)]
       [prior + ", " + place]
           .push_back(run.best.fit.evidence);
    all[fmt::format("chance_unevenness {}, harmless_unevenness {}", chance_unevenness,
                    harmless_unevenness)]["sqrt(N) times the unevenness"]
        .push_back(root * noise_unevenness(*observation, spectrum, top));
    all[fmt::format("surprise_margin {}", surprise_margin)]["1 if a run passed it"].push_back(
        run.entangled ? 1 : 0);
    if (run.best.fit.evidence > decisive_evidence) {
        all[fmt::format("suggestive_level_factor {}", suggestive_level_factor)]
           ["p-value over the level, given decisive evidence"]
               .push_back(test.p_value / options.level);
    }
    all[fmt::format("patience {}, least_gain {}", patience, least_gain)]
       ["share of the predicted MSE by which the last iterate differs"]
           .push_back(std::abs(errors.back() / posterior_mse(run.best.mean_variance) - 1));
    const double given =
        fit_strength(run.best.field, run.best.expected_strength, model.prior).evidence;
    all[fmt::format("chance_advantage {}, harmless_advantage {}", chance_advantage,
                    harmless_advantage)]
       ["evidence of the learned prior over the true one, " + place]
           .push_back(run.best.fit.evidence - given);
}

/// Two equal spikes part only by their coupling.
void measure_coupling(int trials) {
    RandomStream random(2);
    constexpr double snr = 3;
    Samples gaps;
    for (int trial = 0; trial < trials; ++trial) {
        const Matrix entries = normals(size * size, random).reshaped(size, size);
        Matrix y = (entries + entries.transpose()) / (std::sqrt(2.0) * root);
        for (int spike = 0; spike < 2; ++spike) {
            const Vector x = normals(size, random).normalized();
            y += snr * x * x.transpose();
        }
        const Vector values = symmetric_eigenvalues(y);
        gaps["gap of equal spikes, in couplings"].push_back((values[0] - values[1]) * root /
                                                            (1 + snr));
    }
    show(fmt::format("mixing_couplings {}", mixing_couplings), gaps);
}

}  // namespace

int main(int argc, char** argv) {
    const int trials = argc > 1 ? std::max(std::atoi(argv[1]), 10) : 200;
    measure_pure_noise(trials);
    measure_coupling(trials);
    std::map<std::string, Samples> all;
    for (int trial = 0; trial < trials; ++trial) {
        for (const double snr : {1.0, 2.0}) {
            measure_spike("gaussian", snr, trial, all);
            measure_spike("rademacher", snr, trial, all);
        }
    }
    for (const auto& [constants, samples] : all) {
        show(constants, samples);
    }
}
