#include "sweep/tasks/workload.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>

#include "estimators/methods.hpp"
#include "evolution/several/joint_evolution.hpp"
#include "structpca/theory/rectangular.hpp"
#include "sweep/tasks/trial.hpp"
#include "theory/several_spikes.hpp"

namespace structpca {
namespace {

/// A row being filled, dataset by dataset. What is not set stays blank.
struct RowDraft {
    const RowLayout& layout;
    std::vector<double> values = layout.blank_row();

    double* operator[](const std::string& name) { return &values[layout.column(name).offset]; }

    /// Sets nothing if there are no entries: the job may then lack the dataset.
    template <class Entries>
    void set(const std::string& name, const Entries& entries, std::int64_t first = 0) {
        if (std::ssize(entries) > 0) {
            std::copy(entries.begin(), entries.end(), (*this)[name] + first);
        }
    }
};

std::vector<double> theory_row(const Grid& grid, TaskKind kind, const AnyModel& model) {
    const TrialPlan& plan = grid.job().plan;
    const Limits limit = planned_limits(model, plan);
    RowDraft row{grid.layout(kind)};
    *row["mmse"] = limit.mmse;
    *row["algorithmic_mse"] = limit.algorithmic_mse;
    *row["mutual_information"] = limit.mutual_information;
    *row["pca_mse"] = limit.pca_mse;
    *row["fan_mse"] = limit.fan_mse;
    *row["mismatched_mse"] = limit.mismatched_mse;
    double* predicted = row["predicted_mse"];
    for (std::int64_t place = 0; place < grid.length(Axis::estimator); ++place) {
        const std::vector<double> mse = planned_prediction(model, plan, place);
        predicted =
            std::copy(kind == TaskKind::theory ? mse.begin() : mse.end() - 1, mse.end(), predicted);
    }
    return std::move(row.values);
}

std::vector<double> trial_row(const Grid& grid, const AnyModel& model, const Position& at,
                              const ScriptRunner& run_script) {
    const Job& job = grid.job();
    const auto start = std::chrono::steady_clock::now();
    const TrialResult result =
        run_trial(model, job.sizes[at[Axis::n]], at[Axis::trial], job.plan, run_script);
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

    RowDraft row{grid.layout(TaskKind::trial)};
    *row["seconds"] = seconds.count();
    *row["top_eigenvalue"] = result.top_eigenvalue;
    row.set("eigenvalues", result.eigenvalues);
    row.set("preprocessed_eigenvalues", result.preprocessed_eigenvalues);
    row.set("signal", result.signal.row);
    row.set("column_signal", result.signal.column);
    for (std::int64_t place = 0; place < std::ssize(result.estimators); ++place) {
        const EstimatorResult& own = result.estimators[place];
        row["mse"][place] = own.mse_by_iteration.back();
        row["overlap"][place] = own.overlap.row;
        row["status"][place] = static_cast<int>(own.status);
        if (job.rectangular()) {
            row["column_overlap"][place] = own.overlap.column;
        }
        if (job.plan.tolerance) {
            row["iterations_used"][place] = own.iterations_used;
        }
        row.set("mse_by_iteration", own.mse_by_iteration, place * grid.length(Axis::iteration));
        row.set("spike_overlap", own.spike_overlaps, place * grid.length(Axis::spike));
        row.set("estimate", own.estimate.row, place * grid.length(Axis::row));
        row.set("column_estimate", own.estimate.column, place * grid.length(Axis::column));
    }
    return std::move(row.values);
}

/// Seconds for the limits and the state evolutions at one snr, roughly.
double theory_cost(const TrialPlan& plan) {
    const double joint =
        plan.spikes.empty() ? 0 : 2e-5 * std::pow(30, std::min<std::size_t>(plan.spikes.size(), 3));
    return 1e-3 + joint + prediction_seconds(plan.estimators, plan.schedule);
}

constexpr double threshold_cost = 0.02;

}  // namespace

Limits planned_limits(const AnyModel& model, const TrialPlan& plan) {
    return plan.spikes.empty()
               ? std::visit([](const auto& either) { return limits(either); }, model)
               : limits(several_spikes(std::get<SpikedModel>(model), plan));
}

double planned_information_threshold(const AnyModel& model, const TrialPlan& plan) {
    if (const auto* rectangular = std::get_if<RectangularModel>(&model)) {
        return information_threshold(rectangular->noise, rectangular->prior,
                                     rectangular->column_prior);
    }
    const auto& [noise, prior, snr] = std::get<SpikedModel>(model);
    if (plan.spikes.empty()) {
        return information_threshold(noise, prior);
    }
    return joint_prior(prior, std::ssize(plan.spikes)).independent
               ? information_threshold(noise, prior) / plan.spikes[0]
               : std::numeric_limits<double>::quiet_NaN();
}

std::vector<double> planned_prediction(const AnyModel& model, const TrialPlan& plan,
                                       std::size_t place) {
    const std::optional<Method> method = method_at(plan, place);
    if (!method || !told_truly(*method, model, plan)) {
        return std::vector(plan.schedule.iterations, std::numeric_limits<double>::quiet_NaN());
    }
    const auto predict = [&, kind = *method](const auto& any) {
        return predicted_mse(any, kind, plan.schedule);
    };
    return plan.spikes.empty() ? std::visit(predict, model)
                               : predict(several_spikes(std::get<SpikedModel>(model), plan));
}

std::vector<double> compute_row(const Grid& grid, TaskKind kind, std::int64_t task,
                                const ScriptRunner& run_script) {
    const Position at = grid.position(kind, task);
    const AnyModel model = grid.model(kind, at);
    switch (kind) {
        case TaskKind::threshold:
            return {planned_information_threshold(model, grid.job().plan)};
        case TaskKind::theory:
        case TaskKind::curve:
            return theory_row(grid, kind, model);
        case TaskKind::trial:
            break;
    }
    return trial_row(grid, model, at, run_script);
}

void append_work(const Grid& grid, TaskRange range, std::vector<Work>& work) {
    const Job& job = grid.job();
    const auto append = [&](const TaskRange& part, double cost) {
        if (!work.empty() && work.back().range.kind == part.kind &&
            work.back().range.end() == part.first && work.back().cost == cost) {
            work.back().range.count += part.count;
        } else {
            work.push_back({part, cost});
        }
    };
    if (range.kind != TaskKind::trial) {
        append(range, range.kind == TaskKind::threshold ? threshold_cost : theory_cost(job.plan));
        return;
    }
    const std::int64_t per_size = grid.length(Axis::snr) * grid.length(Axis::trial);
    while (range.count > 0) {
        const Position at = grid.position(range.kind, range.first);
        const std::int64_t count = std::min(range.count, per_size - range.first % per_size);
        append({range.kind, range.first, count},
               trial_cost(job.noises[at[Axis::noise]], job.sizes[at[Axis::n]], job.plan));
        range.first += count;
        range.count -= count;
    }
}

std::string describe_task(const Grid& grid, TaskKind kind, std::int64_t task) {
    const Position at = grid.position(kind, task);
    const double snr =
        std::visit([](const auto& model) { return model.snr; }, grid.model(kind, at));
    const std::string laws = fmt::format("{}, {}", label_of(grid.job().noises[at[Axis::noise]]),
                                         grid.job().priors[at[Axis::prior]].label());
    if (kind == TaskKind::threshold) {
        return "the information threshold of " + laws;
    }
    if (kind == TaskKind::trial) {
        return fmt::format("trial {} of {}, n = {}, snr = {:.12g}", at[Axis::trial], laws,
                           grid.job().sizes[at[Axis::n]], snr);
    }
    return fmt::format("the theory of {}, snr = {:.12g}", laws, snr);
}

}  // namespace structpca
