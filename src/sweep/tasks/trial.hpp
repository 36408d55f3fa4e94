#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "job/trial_plan.hpp"
#include "structpca/estimators/estimate.hpp"
#include "structpca/estimators/rectangular.hpp"
#include "sweep/tasks/problem.hpp"

namespace structpca {

/// One estimator's part of a trial. Until it reports, its estimate is 0. A symmetric spike has only
/// the row side of what has two.
struct EstimatorResult {
    std::vector<double> mse_by_iteration;
    Sides<double> overlap{0, 0};
    Vector spike_overlaps{};
    int iterations_used = 0;
    Status status = Status::moving;
    Sides<Vector> estimate{};  ///< The last, if the plan stores it.

    explicit EstimatorResult(const TrialPlan& plan)
        : mse_by_iteration(plan.schedule.iterations, 0.5),
          spike_overlaps(Vector::Zero(std::ssize(plan.spikes))) {}

    /// An estimator that stops repeats its last error.
    void record(int iteration, double mse) {
        std::fill(mse_by_iteration.begin() + iteration, mse_by_iteration.end(), mse);
        iterations_used = iteration + 1;
    }
};

struct TrialResult {
    double top_eigenvalue = 0;  ///< Of a rectangular Y: the top singular value.
    std::vector<EstimatorResult> estimators;

    /// If the plan stores them: Y's eigenvalues, decreasing, and the estimators' J of each. A
    /// rectangular Y has singular values, and no J.
    Vector eigenvalues;
    Vector preprocessed_eigenvalues;

    Sides<Vector> signal;  ///< If the plan stores it.
};

/// Draws one instance, runs the estimators on it with the model that they are told, and scores
/// them.
TrialResult run_trial(const AnyModel& model, std::int64_t n, std::int64_t trial,
                      const TrialPlan& plan, const ScriptRunner& run_script = {});

/// What a script may ask about this trial. `model` is the true one.
std::unique_ptr<Problem> trial_problem(const SpikedModel& model, const Instance& instance,
                                       std::int64_t trial, const TrialPlan& plan);

/// The plan's schedule, with this trial's informed start if it has one. `model` is the true one.
RunOptions trial_options(const SpikedModel& model, const Instance& instance, std::int64_t trial,
                         const TrialPlan& plan);
RectangularRunOptions trial_options(const RectangularModel& model,
                                    const RectangularInstance& instance, std::int64_t trial,
                                    const TrialPlan& plan);

/// The changes of basis that `draw_instance` should reserve room for.
Index trial_products(const NoiseLaw& noise, std::int64_t n, const TrialPlan& plan);
Index trial_products(const RectangularNoise& noise, std::int64_t n, const TrialPlan& plan);

/// The memory that a trial needs at its peak, if no estimator stops early.
double trial_bytes(const AnyNoise& noise, std::int64_t n, const TrialPlan& plan);

/// Roughly how long it takes on one core, in seconds. Good for comparing tasks.
double trial_cost(const AnyNoise& noise, std::int64_t n, const TrialPlan& plan);

}  // namespace structpca
