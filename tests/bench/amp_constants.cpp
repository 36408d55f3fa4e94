// Measures what the AMP engine's constants are set against: the cutoff of (L7), the audit's
// margins, and the ledger's nodes. Usage: bench_amp_constants [trials], 8 by default.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "estimators/amp.hpp"
#include "estimators/audit.hpp"
#include "estimators/engine.hpp"
#include "evolution/ledger/ledger.hpp"
#include "evolution/state_evolution.hpp"
#include "structpca/model/catalogue.hpp"
#include "structpca/model/instance.hpp"

namespace {

using namespace structpca;

double cutoff_on_trial = sampling_cutoff;

const EngineCode engine_on_trial{.recursion = [](const Observation& observation,
                                                 const Opening& opening, AmpVariant variant,
                                                 const Schedule& schedule) {
    return start_amp_with_cutoff(observation, opening, variant, schedule, cutoff_on_trial);
}};

struct Run {
    double mse;
    double believed_mse;
    Status status;
};

/// The three AMPs with memory, on several models. They are told `told_prior`, if it is given.
std::vector<Run> runs_at(Index n, int trials, const std::string& told_prior = {}) {
    std::vector<MethodInfo> list;
    for (const Method method : {Method::zhong, Method::amp_ap, Method::bamp_memory}) {
        list.push_back(method_info(method));
        list.back().code = &engine_on_trial;
    }
    RunOptions options;
    options.schedule.iterations = 20;
    const std::array snrs{2.0, 3.0, 8.0, 30.0};
    std::vector<Run> runs;
    for (const char* noise : {"quartic:0", "sestic", "wishart:0.2"}) {
        for (const char* prior : {"rademacher", "gauss-bernoulli:0.1", "two-point:0.1"}) {
            for (int trial = 0; trial < trials; ++trial) {
                const SpikedModel model{parse_noise(noise), parse_prior(prior),
                                        snrs.at(trial % snrs.size())};
                const SpikedModel told{model.noise,
                                       told_prior.empty() ? model.prior : parse_prior(told_prior),
                                       model.snr};
                const Instance instance = draw_instance(model, n, {}, trial);
                for (const Estimate& estimate :
                     run_in_lockstep(*instance.observation, told, list, options)) {
                    const double power = estimate.mean.squaredNorm() / static_cast<double>(n);
                    runs.push_back({score(instance.signal, estimate.mean).mse,
                                    (1 - power * power) / 2, estimate.status});
                }
            }
        }
    }
    return runs;
}

void vary_cutoff(int trials) {
    fmt::print("sampling_cutoff = {}\n", sampling_cutoff);
    for (const double cutoff : {1e-4, 1e-6, 1e-8, 1e-10, 1e-13}) {
        cutoff_on_trial = cutoff;
        const std::vector<Run> runs = runs_at(4000, trials);
        double level = 0;  // The errors span many decades, and some are 0.
        for (const Run& run : runs) {
            level += std::log(run.mse + 1e-6) / static_cast<double>(runs.size());
        }
        fmt::print("  {:<6} geometric mean MSE {:.4g}; {} of {} runs converged\n", cutoff,
                   std::exp(level), std::ranges::count(runs, Status::converged, &Run::status),
                   runs.size());
    }
    cutoff_on_trial = sampling_cutoff;
}

void count_audit_mistakes(int trials) {
    fmt::print("tolerated_excess = {}, tolerated_errors = {}\n", Audit::tolerated_excess,
               Audit::tolerated_errors);
    for (const Index n : {500, 2000, 8000}) {
        std::vector<Run> runs = runs_at(n, trials);
        std::ranges::copy(runs_at(n, trials, "sparse-rademacher:0.6"), std::back_inserter(runs));
        const auto show = [&](const char* name, double low, double high) {
            int all = 0;
            int flagged = 0;
            for (const Run& run : runs) {
                if (run.mse - run.believed_mse > low && run.mse - run.believed_mse < high) {
                    ++all;
                    flagged += run.status == Status::collapsed ? 1 : 0;
                }
            }
            fmt::print("  N = {}: flagged {} of {} runs {}\n", n, flagged, all, name);
        };
        show("within 0.03 of their belief, or better", -1, 0.03);
        show("over 0.15 worse than their belief", 0.15, 1e9);
    }
}

/// The share of its peak power that a run keeps at its end, close to the threshold.
void measure_collapses(int trials) {
    fmt::print("collapse_share = {}\n", Audit::collapse_share);
    const std::array list{Method::fan, Method::zhong, Method::bamp, Method::amp_ap};
    for (const Index n : {200, 1000, 4000}) {
        std::array<std::vector<double>, 2> shares;  // Of sound runs, and of lost ones.
        for (int trial = 0; trial < 40 * trials; ++trial) {
            const SpikedModel model{parse_noise("quartic:0"), parse_prior("rademacher"),
                                    1 + 0.2 * (trial % 8)};
            const Instance instance = draw_instance(model, n, {}, trial);
            std::array<std::vector<double>, list.size()> powers;
            std::array<std::vector<double>, list.size()> errors;
            RunOptions options;
            options.schedule.iterations = 20;
            options.on_iteration = [&](std::size_t place, int, const auto& mean) {
                powers.at(place).push_back(mean.squaredNorm());
                errors.at(place).push_back(score(instance.signal, mean).mse);
            };
            run_estimators(*instance.observation, model, list, options);
            for (std::size_t place = 0; place < list.size(); ++place) {
                if (errors.at(place).empty() || errors.at(place).front() > 0.4) {
                    continue;  // It had little to lose.
                }
                const bool lost = errors.at(place).back() > 0.48;
                if (lost || errors.at(place).back() <= errors.at(place).front()) {
                    shares.at(lost ? 1 : 0)
                        .push_back(powers.at(place).back() / std::ranges::max(powers.at(place)));
                }
            }
        }
        for (const double least : {0.1, 0.25, 0.5, 0.75, 0.9}) {
            const auto under = [least](double share) { return share < least; };
            fmt::print(
                "  N = {}: under {:<4} are {} of {} runs that gained, and {} of {} that lost all\n",
                n, least, std::ranges::count_if(shares[0], under), shares[0].size(),
                std::ranges::count_if(shares[1], under), shares[1].size());
        }
    }
}

/// The state evolution's largest departure from that with the last of the values.
void vary_ledger(const char* name, double LedgerTuning::*constant,
                 const std::vector<double>& values, const std::vector<const char*>& noises,
                 Method method, int iterations) {
    fmt::print("{} = {}\n", name, LedgerTuning().*constant);
    for (const char* label : noises) {
        const NoiseLaw noise = parse_noise(label);
        const auto curves = [&](double value) {
            LedgerTuning tuning;
            tuning.*constant = value;
            const std::array margins{1.05, 1.3, 2.0};
            Matrix all(iterations, std::ssize(margins));
            for (Index j = 0; j < all.cols(); ++j) {
                std::vector<double> errors = tuned_amp_evolution(
                    {noise, parse_prior("rademacher"), margins.at(j) * noise.threshold()},
                    method_info(method).variant, {iterations, {}, {}}, tuning);
                errors.resize(iterations, errors.back());
                all.col(j) = Eigen::Map<Vector>(errors.data(), iterations);
            }
            return all;
        };
        const Matrix reference = curves(values.back());
        fmt::print("  {:<13}", label);
        for (const double value : values) {
            const Vector misses = (curves(value) - reference).reshaped().cwiseAbs();
            fmt::print("  {:g}: {:.0e}", value, misses.maxCoeff<Eigen::PropagateNaN>());
        }
        fmt::print("\n");
    }
}

}  // namespace

int main(int count, char** words) try {
    const int trials = count > 1 ? std::stoi(words[1]) : 8;
    vary_cutoff(trials);
    count_audit_mistakes(trials);
    measure_collapses(trials);
    vary_ledger("cutoff", &LedgerTuning::cutoff, {1e-4, 1e-6, 1e-8, 1e-10, 1e-14, 1e-16, 1e-12},
                {"quartic:0", "sestic"}, Method::amp_ap, 30);
    vary_ledger("effective_degree", &LedgerTuning::effective_degree, {0, 1, 3, 10, 40},
                {"wishart:0.2", "wishart:0.5", "wishart:0.9"}, Method::bamp, 20);
    vary_ledger("most_density_nodes", &LedgerTuning::most_density_nodes, {0, 30, 300, 1000, 4000},
                {"wishart:0.5", "wishart:0.9", "wishart:0.99"}, Method::fan, 10);
    vary_ledger("spare_nodes", &LedgerTuning::spare_nodes, {0, 2, 4, 8, 64},
                {"wigner", "quartic:0", "sestic"}, Method::bamp, 2);
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
}
