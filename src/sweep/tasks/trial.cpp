#include "sweep/tasks/trial.hpp"

#include <algorithm>

#include "estimators/opening.hpp"
#include "estimators/several/spikes_estimators.hpp"
#include "numerics/vectors/kernels.hpp"

namespace structpca {
namespace {

// Each pair below does for a symmetric and a rectangular spike what `run_on` needs of either.

Sides<double> overlaps_of(const Score& quality) {
    return {quality.overlap, 0};
}

Sides<double> overlaps_of(const RectangularScore& quality) {
    return quality.overlap;
}

Vector top_direction(Observation& observation) {
    Vector top = observation.top().vector;
    observation.to_signal(top);
    return top;
}

Sides<Vector> top_direction(RectangularObservation& observation) {
    Sides<Vector> top = observation.top().vectors;
    for (const Side side : both_sides) {
        observation.to_signal(side, top[side]);
    }
    return top;
}

Sides<Vector> as_sides(Vector vector) {
    return {std::move(vector), {}};
}

Sides<Vector> as_sides(Sides<Vector> vectors) {
    return vectors;
}

void store_spectrum(const Observation& observation, const SpikedModel& told, const TrialPlan& plan,
                    TrialResult& result) {
    const double snr = working_snr(observation, told, !plan.assumed_snr);
    result.eigenvalues = observation.eigenvalues();
    result.preprocessed_eigenvalues = result.eigenvalues;
    for (double& value : result.preprocessed_eigenvalues) {
        value = 1 - told.noise.phi(snr, value);
    }
    // The series of phi vanishes at the outlier only to rounding, which a steep J magnifies.
    if (told.noise.has_series() && !plan.assumed_snr && has_outlier(observation, told)) {
        result.preprocessed_eigenvalues[0] = 1;
    }
}

void store_spectrum(const RectangularObservation& observation, const RectangularModel& /*told*/,
                    const TrialPlan& /*plan*/, TrialResult& result) {
    result.eigenvalues = observation.singular_values();
}

template <class Options>
Options planned_options(const TrialPlan& plan) {
    Options options;
    options.schedule = plan.schedule;
    if (plan.tolerance) {
        options.tolerance = options.stopping_tolerance = *plan.tolerance;
    }
    if constexpr (std::is_same_v<Options, RunOptions>) {
        options.snr_from_outlier = !plan.assumed_snr;
        options.precision = plan.sampling.precision;
    }
    return options;
}

EstimatorResult result_of_script(const Script& script, Problem& problem, const Vector& signal,
                                 const TrialPlan& plan, const ScriptRunner& run_script) {
    const auto options = planned_options<RunOptions>(plan);
    EstimatorResult result(plan);
    Vector last = Vector::Zero(signal.size());
    const ScriptEnd end = run_script(script, problem, [&](const Vector& estimate) {
        const bool first = result.iterations_used == 0;
        const double change = squared_distance(estimate, last) / static_cast<double>(signal.size());
        const Score quality = score(signal, estimate);
        result.record(result.iterations_used, quality.mse);
        result.overlap = overlaps_of(quality);
        result.status = !first && change < options.tolerance ? Status::converged : Status::moving;
        last = estimate;
        return result.iterations_used < plan.schedule.iterations &&
               (first || change >= plan.tolerance.value_or(0));
    });
    if (end == ScriptEnd::failed) {
        result.record(std::min(result.iterations_used, plan.schedule.iterations - 1), 0.5);
        result.overlap.row = 0;
        last.setZero();
    }
    result.status = end == ScriptEnd::failed     ? Status::failed
                    : end == ScriptEnd::returned ? Status::converged
                                                 : result.status;
    result.estimate.row = plan.store_estimates ? std::move(last) : Vector();
    return result;
}

TrialResult run_on_several(const SpikedModel& model, std::int64_t n, std::int64_t trial,
                           const TrialPlan& plan) {
    const SeveralSpikes spikes = several_spikes(model, plan);
    SpikesInstance instance =
        draw_instance(spikes, n, plan.sampling, trial, trial_products(model.noise, n, plan));
    TrialResult result;
    result.top_eigenvalue = instance.observation.top_eigenvalue();
    for (const Method method : plan.estimators) {
        EstimatorResult& own = result.estimators.emplace_back(plan);
        own.status = run_on_spikes(
            instance.observation, several_spikes(told_model(model, plan), plan), method,
            planned_options<RunOptions>(plan), [&](int iteration, const Matrix& estimate) {
                const SpikesScore quality = score(spikes, instance.signal, estimate);
                own.record(iteration, quality.mse);
                own.overlap = overlaps_of(quality);
                own.spike_overlaps = quality.spike_overlaps;
            });
    }
    return result;
}

template <class Model>
TrialResult run_on(const Model& model, std::int64_t n, std::int64_t trial, const TrialPlan& plan,
                   const ScriptRunner& run_script) {
    auto instance =
        draw_instance(model, n, plan.sampling, trial, trial_products(model.noise, n, plan));
    TrialResult result;
    result.top_eigenvalue = instance.observation->top().value;
    result.estimators.assign(plan.estimators.size(), EstimatorResult(plan));

    auto options = trial_options(model, instance, trial, plan);
    options.on_iteration = [&](std::size_t place, int iteration, const auto& estimate) {
        const auto quality = score(instance.signal, estimate);
        result.estimators[place].record(iteration, quality.mse);
        result.estimators[place].overlap = overlaps_of(quality);
    };
    const Model told = told_model(model, plan);
    auto estimates = run_estimators(*instance.observation, told, plan.estimators, options);
    for (std::size_t place = 0; place < estimates.size(); ++place) {
        EstimatorResult& own = result.estimators[place];
        own.status = estimates[place].status;
        // Under the threshold PCA scales its direction to 0, but the direction has an overlap.
        if (plan.estimators[place] == Method::pca && own.overlap.row == 0) {
            own.overlap = overlaps_of(score(instance.signal, top_direction(*instance.observation)));
        }
        if (plan.store_estimates) {
            own.estimate = as_sides(std::move(estimates[place].mean));
        }
    }
    // They come last, so that their products leave the others' part of a lazy basis as it was.
    if constexpr (std::is_same_v<Model, SpikedModel>) {
        for (const Script& script : plan.scripts) {
            result.estimators.insert(
                result.estimators.begin() + static_cast<std::ptrdiff_t>(script.place),
                result_of_script(script, *trial_problem(model, instance, trial, plan),
                                 instance.signal, plan, run_script));
        }
    }
    if (plan.store_eigenvalues) {
        store_spectrum(*instance.observation, told, plan, result);
    }
    if (plan.store_estimates) {
        result.signal = as_sides(std::move(instance.signal));
    }
    return result;
}

}  // namespace

RunOptions trial_options(const SpikedModel& model, const Instance& instance, std::int64_t trial,
                         const TrialPlan& plan) {
    auto options = planned_options<RunOptions>(plan);
    if (plan.schedule.informed) {
        const RandomStream random =
            trial_stream(model, instance.signal.size(), plan.sampling.seed, trial);
        options.informed_start =
            draw_informed_start(instance.signal, *plan.schedule.informed, random.child("start"));
    }
    return options;
}

RectangularRunOptions trial_options(const RectangularModel& model,
                                    const RectangularInstance& instance, std::int64_t trial,
                                    const TrialPlan& plan) {
    auto options = planned_options<RectangularRunOptions>(plan);
    if (plan.schedule.informed) {
        const RandomStream random =
            trial_stream(model, instance.signal.row.size(), plan.sampling.seed, trial);
        for (const Side side : both_sides) {
            options.informed_start[side] =
                draw_informed_start(instance.signal[side], *plan.schedule.informed,
                                    random.child(side == Side::row ? "start" : "column start"));
        }
    }
    return options;
}

std::unique_ptr<Problem> trial_problem(const SpikedModel& model, const Instance& instance,
                                       std::int64_t trial, const TrialPlan& plan) {
    return std::make_unique<Problem>(
        *instance.observation, told_model(model, plan), trial_options(model, instance, trial, plan),
        trial_stream(model, instance.signal.size(), plan.sampling.seed, trial).child("script")());
}

TrialResult run_trial(const AnyModel& model, std::int64_t n, std::int64_t trial,
                      const TrialPlan& plan, const ScriptRunner& run_script) {
    if (!plan.spikes.empty()) {
        return run_on_several(std::get<SpikedModel>(model), n, trial, plan);
    }
    return std::visit(
        [&](const auto& either) { return run_on(either, n, trial, plan, run_script); }, model);
}

}  // namespace structpca
