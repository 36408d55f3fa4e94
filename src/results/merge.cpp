#include "results/merge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <set>
#include <utility>

#include "io/output/writer_lock.hpp"
#include "results/continuation.hpp"
#include "support/input_error.hpp"
#include "support/progress.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

struct MergeInput {
    std::string name;
    Hdf5File file;
    Grid grid;
    std::string data_checksum;
};

MergeInput open_merge_input(const std::string& name) {
    Hdf5File file = open_results(name);
    Grid grid = read_grid(file, name);
    std::string checksum = grid.job().data ? file.text_attribute("data_checksum") : "";
    return {name, std::move(file), std::move(grid), std::move(checksum)};
}

void require_one_experiment(const MergeInput& a, const MergeInput& b) {
    std::vector<KeyDifference> differences = job_differences(a.grid.job(), b.grid.job());
    if (differences.empty() && a.data_checksum != b.data_checksum) {
        differences.push_back({"data_checksum", a.data_checksum, b.data_checksum});
    }
    std::string lines;
    for (const KeyDifference& difference : differences) {
        lines +=
            fmt::format("  {0} = {1} in {2}, but {0} = {3} in {4}{5}\n", difference.key,
                        difference.first, a.name, difference.second, b.name, difference.detail);
    }
    if (!lines.empty()) {
        throw InputError(fmt::format(
            "{} and {} hold different jobs:\n{}Sweeps to merge may differ only in their snrs, "
            "potentials, priors, sizes and trials.",
            a.name, b.name, lines));
    }
}

/// Copies the inputs' rows into a file that is laid out for the joined grid.
class Merger {
  public:
    Merger(const std::vector<MergeInput>& inputs, const Hdf5File& file, const Grid& grid,
           const MergeTasks& tasks, MergeOutcome& outcome)
        : inputs_(inputs), target_(file, grid), grid_(grid), tasks_(tasks), outcome_(outcome) {}

    void take(const MergeInput& input) {
        std::int64_t damaged = 0;
        for (const TaskKind kind : task_kinds) {
            damaged += place(input, kind, [&](const Rows& rows) { add(input, rows); });
        }
        if (damaged > 0) {
            outcome_.warnings.push_back(fmt::format("{} has {}, left out of the merge", input.name,
                                                    counted(damaged, "damaged row")));
        }
    }

    /// The joined grid has fine snrs of its own, and may pair a noise and a prior anew.
    void complete_theory() {
        std::vector<TaskRange> missing;
        std::int64_t total = 0;
        for (const TaskKind kind : {TaskKind::threshold, TaskKind::theory, TaskKind::curve}) {
            target_.scan(kind, [&](const TaskRange& range, RowState state, auto /*values*/) {
                if (state != RowState::whole) {
                    missing.push_back(range);
                    total += range.count;
                }
            });
        }
        ProgressLine progress;
        std::int64_t done = 0;
        for (const TaskRange& range : missing) {
            for (std::int64_t task = range.first; task < range.end(); ++task) {
                target_.write({{range.kind, task, 1}, tasks_.compute(grid_, range.kind, task)});
                progress.show(
                    static_cast<double>(++done) / static_cast<double>(total),
                    [&](double) { return fmt::format("{}/{} points of theory", done, total); });
            }
        }
    }

  private:
    std::int64_t place(const MergeInput& input, TaskKind kind,
                       const std::function<void(const Rows&)>& visit) const {
        return place_rows(ResultRows(input.file, input.grid), input.grid, grid_, kind, visit,
                          [] {});
    }

    /// A row that the output has already stays, but a trial must agree with it.
    void add(const MergeInput& input, const Rows& rows) {
        const std::int64_t width = grid_.layout(rows.range.kind).width;
        const bool trials = rows.range.kind == TaskKind::trial;
        target_.scan(
            rows.range, [&](const TaskRange& part, RowState state, std::span<const double> held) {
                const auto offered =
                    std::span(rows.values)
                        .subspan((part.first - rows.range.first) * width, part.count * width);
                if (state != RowState::whole) {
                    target_.write({part, {offered.begin(), offered.end()}});
                    outcome_.finished += trials ? part.count : 0;
                } else if (trials) {
                    for (std::int64_t row = 0; row < part.count; ++row) {
                        require_agreement(input, part.first + row, held.subspan(row * width, width),
                                          offered.subspan(row * width, width));
                    }
                    outcome_.repeated += part.count;
                }
            });
    }

    void require_agreement(const MergeInput& input, std::int64_t task, std::span<const double> held,
                           std::span<const double> offered) const {
        for (const Column& column : grid_.layout(TaskKind::trial).columns) {
            if (column.name == "seconds") {
                continue;
            }
            for (std::int64_t i = column.offset; i < column.offset + column.width; ++i) {
                if (held[i] != offered[i] && !(std::isnan(held[i]) && std::isnan(offered[i]))) {
                    const std::string& earlier = first_holder(task).name;
                    throw InputError(fmt::format(
                        "{0} and {1} disagree on {2}:\n  {3} is {4} in {0}, but {5} in {1}\n"
                        "Another build, CPU type or number of threads can change a trial.",
                        earlier, input.name, tasks_.describe(grid_, TaskKind::trial, task),
                        column.name, held[i], offered[i]));
                }
            }
        }
    }

    const MergeInput& first_holder(std::int64_t task) const {
        for (const MergeInput& input : inputs_) {
            bool holds = false;
            place(input, TaskKind::trial, [&](const Rows& rows) {
                holds = holds || (rows.range.first <= task && task < rows.range.end());
            });
            if (holds) {
                return input;
            }
        }
        return inputs_.front();
    }

    const std::vector<MergeInput>& inputs_;
    ResultRows target_;
    const Grid& grid_;
    const MergeTasks& tasks_;
    MergeOutcome& outcome_;
};

std::vector<std::string> warnings_about_inputs(const std::vector<MergeInput>& inputs) {
    std::vector<std::string> warnings;
    std::set<std::string> builds;
    for (const MergeInput& input : inputs) {
        builds.insert(fmt::format("{} (commit {})", input.file.text_attribute("version"),
                                  input.file.text_attribute("commit")));
        if (std::error_code error;
            WriterLock::is_held(std::filesystem::canonical(input.name, error))) {
            warnings.push_back(input.name + " is still running; its later trials are not merged");
        }
    }
    if (builds.size() > 1) {
        warnings.push_back(fmt::format("the files were made by different builds of structpca: {}",
                                       fmt::join(builds, ", ")));
    }
    return warnings;
}

}  // namespace

MergeOutcome merge_results(const std::vector<std::string>& inputs, const Output& output,
                           const MergeTasks& tasks) {
    std::vector<MergeInput> sweeps;
    for (const std::string& name : inputs) {
        MergeInput input = open_merge_input(name);
        for (const MergeInput& earlier : sweeps) {
            require_one_experiment(earlier, input);
        }
        sweeps.push_back(std::move(input));
    }
    MergeOutcome outcome{.job = sweeps.at(0).grid.job(), .warnings = warnings_about_inputs(sweeps)};
    for (std::size_t i = 1; i < sweeps.size(); ++i) {
        outcome.job = joined_job(outcome.job, sweeps[i].grid.job());
    }
    const Grid grid(outcome.job);
    outcome.trials = grid.count(TaskKind::trial);
    check_disk(grid, output.path());

    output.write({hdf5_writer([&](Hdf5File& file) {
        lay_out_results(file, grid, sweeps.front().data_checksum, [] {});
        Merger merger(sweeps, file, grid, tasks, outcome);
        for (const MergeInput& input : sweeps) {
            merger.take(input);
        }
        merger.complete_theory();
    })});
    return outcome;
}

}  // namespace structpca
