#include <fmt/format.h>

#include "io/output/output.hpp"
#include "job/data_table.hpp"
#include "job/start_warning.hpp"
#include "results/results_file.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"
#include "sweep/resources.hpp"
#include "sweep/sweep.hpp"
#include "sweep/tasks/workload.hpp"

namespace structpca {

std::string describe_sweep(SweepOrder order) {
    if (const std::optional<DataSource> source = order.job.data) {
        order.data_checksum = read_data_table(*source, order.job).checksum;
    }
    const Grid grid(order.job);
    std::vector<Work> all;
    for (const TaskKind kind : task_kinds) {
        append_work(grid, {kind, 0, grid.count(kind)}, all);
    }
    Tally total;
    for (const Work& work : all) {
        total.add(work);
    }

    std::string text = job_text(order.job) + "\n";
    const auto line = [&](std::string_view name, const std::string& value) {
        text += fmt::format("{:<17}{}\n", name, value);
    };
    line("grid:",
         fmt::format("{} x {} x {} x {} x {}", counted(grid.length(Axis::noise), "noise"),
                     counted(grid.length(Axis::prior), "prior"),
                     counted(grid.length(Axis::n), "size"), counted(grid.length(Axis::snr), "snr"),
                     counted(grid.length(Axis::trial), "trial")));
    line("tasks:", fmt::format("{}, and {} of theory", counted(total.trials, "trial"),
                               counted(total.theory, "point")));
    line("memory per rank:", bytes_text(sweep_bytes(grid, 1)));
    line("file size:", bytes_text(results_bytes(grid)));
    line("time:", fmt::format("roughly {} on one core",
                              duration_text(total.trial_cost + total.theory_cost)));
    if (!order.output.empty()) {
        resolve_output(order.output);
        line("already done:", counted(count_reusable_trials(order), "trial"));
    }

    if (const std::string warning = spectral_start_warning(order.job); !warning.empty()) {
        warn(warning);
    }

    // These only warn, since a job is often sized on another machine than the one that runs it.
    try {
        require_sweep_memory(grid, 1);
    } catch (const InputError& error) {
        warn(error.what());
    }
    try {
        check_disk(grid, order.output.empty() ? "the results file" : order.output);
    } catch (const InputError& error) {
        warn(error.what());
    }
    return text;
}

}  // namespace structpca
