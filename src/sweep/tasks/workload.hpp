#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "job/grid.hpp"
#include "structpca/theory/limits.hpp"
#include "sweep/tasks/problem.hpp"

namespace structpca {

/// Does one task, and returns its row in the grid's layout. This is where physics enters a sweep.
/// A trial of a job with scripts needs their runner.
std::vector<double> compute_row(const Grid& grid, TaskKind kind, std::int64_t task,
                                const ScriptRunner& run_script = {});

/// The theory of the true model, with the plan's spikes.
Limits planned_limits(const AnyModel& model, const TrialPlan& plan);
double planned_information_threshold(const AnyModel& model, const TrialPlan& plan);

/// The MSE by iteration of the estimator at this place; NaN if it has no prediction.
std::vector<double> planned_prediction(const AnyModel& model, const TrialPlan& plan,
                                       std::size_t place);

/// Appends the range to `work`, cut wherever the cost of a task changes.
void append_work(const Grid& grid, TaskRange range, std::vector<Work>& work);

/// Such as `trial 3 of quartic:0, rademacher, n = 8000, snr = 2.3`.
std::string describe_task(const Grid& grid, TaskKind kind, std::int64_t task);

}  // namespace structpca
