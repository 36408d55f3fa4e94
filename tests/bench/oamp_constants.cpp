// Varies each constant of estimators/oamp/oamp_tuning.hpp on the settings that it was chosen for,
// and the smoothing of a user's own spectrum. The value in use has a star. Usage:
// bench_oamp_constants [trials], 200 by default.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "estimators/engine.hpp"
#include "estimators/oamp/oamp.hpp"
#include "estimators/rectangular/rectangular_oamp.hpp"
#include "structpca/model/rectangular/any_model.hpp"
#include "structpca/theory/rectangular.hpp"

namespace {

using namespace structpca;

OampTuning tuning_in_force;
const Schedule long_schedule{20, {}, {}};

double oamp_error(const SpikedModel& model, Index n, int trial) {
    const EngineCode engine{.recursion = [](const Observation& observation, const Opening& opening,
                                            AmpVariant, const Schedule&) {
        return tuned_oamp(observation, opening, tuning_in_force);
    }};
    MethodInfo method = method_info(Method::oamp);
    method.code = &engine;
    RunOptions options;
    options.schedule = long_schedule;
    const Instance instance = draw_instance(model, n, {}, trial);
    return score(instance.signal,
                 run_in_lockstep(*instance.observation, model, {&method, 1}, options)[0].mean)
        .mse;
}

double oamp_error(const RectangularModel& model, Index n, int trial) {
    RectangularRunOptions options;
    options.schedule = long_schedule;
    const RectangularInstance instance = draw_instance(model, n, {}, trial);
    const TopVectors top(*instance.observation, model);
    return score(instance.signal,
                 rectangular_oamp(*instance.observation, model, top, options, 0, tuning_in_force)
                     .mean)
        .mse;
}

struct Setting {
    const char* noise;
    const char* prior;
    double snr;
    Index n;
};

/// Every value sees the same instances, so small differences between the means are real.
template <class Value>
void vary(const char* name, Value OampTuning::*constant, const std::vector<Value>& values,
          const std::vector<Setting>& settings, int trials) {
    fmt::print("{}: mean MSE (trials over 0.55, which is worse than no estimate)\n", name);
    for (const Setting& setting : settings) {
        const auto show = [&](const auto& model) {
            fmt::print("  {} {} snr {} n {}, predicted {:.5f}\n   ", setting.noise, setting.prior,
                       setting.snr, setting.n,
                       predicted_mse(model, Method::oamp, long_schedule).back());
            for (const Value value : values) {
                tuning_in_force = {};
                const bool chosen = tuning_in_force.*constant == value;
                tuning_in_force.*constant = value;
                double mean = 0;
                int lost = 0;
                for (int trial = 0; trial < trials; ++trial) {
                    const double error = oamp_error(model, setting.n, trial);
                    mean += error / trials;
                    lost += error > 0.55 ? 1 : 0;
                }
                fmt::print(" {}{}: {:.5f} ({}) ", value, chosen ? "*" : "", mean, lost);
            }
            fmt::print("\n");
        };
        std::visit(show, make_model(parse_any_noise(setting.noise), parse_prior(setting.prior), {},
                                    setting.snr));
    }
}

/// One matrix's eigenvalues stand for a law. Too little smoothing takes their chance gaps for real,
/// and too much turns the law into Wigner's.
void vary_smoothing(int draws) {
    fmt::print("default_smoothing: intervals, and root mean square error of the MMSE\n");
    for (const SpikedModel& truth :
         {SpikedModel{parse_noise("quartic:0"), parse_prior("rademacher"), 1.5},
          SpikedModel{parse_noise("wishart:0.2"), parse_prior("rademacher"), 1.8}}) {
        for (const Index n : {200, 1000}) {
            fmt::print("  {} from {} eigenvalues, MMSE {:.4f}\n   ", truth.noise.label(), n,
                       limits(truth).mmse);
            Sampling sampling;
            sampling.spectrum = truth.noise.degree() ? SpectrumKind::trace : SpectrumKind::iid;
            for (const double smoothing : {0.05, 0.1, 0.2, 0.3, 0.5}) {
                double intervals = 0;
                double squares = 0;
                for (int draw = 0; draw < draws; ++draw) {
                    const Vector values =
                        draw_instance({truth.noise, truth.prior, 0}, n, sampling, draw)
                            .observation->eigenvalues();
                    const NoiseLaw law = NoiseLaw::from_values(
                        "", {values.data(), static_cast<std::size_t>(n)}, smoothing);
                    intervals += static_cast<double>(law.support().size()) / draws;
                    squares += std::pow(
                        limits(SpikedModel{law, truth.prior, truth.snr}).mmse - limits(truth).mmse,
                        2);
                }
                fmt::print(" {}{}: {:.1f}, {:.4f} ", smoothing,
                           smoothing == default_smoothing ? "*" : "", intervals,
                           std::sqrt(squares / draws));
            }
            fmt::print("\n");
        }
    }
}

}  // namespace

int main(int count, char** words) try {
    const int trials = count > 1 ? std::stoi(words[1]) : 200;
    const int few = std::max(trials / 20, 1);
    const Setting near{"wishart:0.2", "sparse-rademacher:0.3", 1.8, 1000};
    const Setting far{"quartic:0", "rademacher", 2, 1000};
    const Setting near_rectangle{"ar1:0.5:0.4", "rademacher", 1.3, 500};
    const Setting far_rectangle{"ar1:0.5:0.4", "rademacher", 1.8, 500};
    vary<double>(
        "credited_errors", &OampTuning::credited_errors, {0, 1, 2, 1000},
        {near, far, {"wishart:0.5", "two-point:0.1", 1.2, 2000}, near_rectangle, far_rectangle},
        trials);
    vary<double>("series_tolerance", &OampTuning::series_tolerance, {1e-3, 1e-5, 1e-7, 1e-9},
                 {near, far}, few);
    vary<int>("most_series_terms", &OampTuning::most_series_terms, {8, 32, 128, 2048},
              {{"quartic:0", "two-point:0.25", 0.66, 4000}, {"wigner", "rademacher", 1.05, 4000}},
              few);
    vary<double>("lanczos_error", &OampTuning::lanczos_error, {1, 0.1, 1e-2, 1e-3, 1e-5},
                 {{"polynomial:0:-3:0:1", "rademacher", 0.55, 2000}, near_rectangle, far_rectangle},
                 few);
    vary_smoothing(std::max(trials / 50, 1));
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
}
