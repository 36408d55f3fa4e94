#include "results/resumption.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "io/output/output.hpp"
#include "results/continuation.hpp"
#include "support/input_error.hpp"
#include "support/version.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

constexpr std::string_view way_out =
    "Choose another --output, or give --overwrite to discard that file.";

bool same_axes(const Grid& a, const Grid& b) {
    return a.length(Axis::trial) == b.length(Axis::trial) &&
           std::all_of(listed_axes.begin(), listed_axes.end(), [&](Axis axis) {
               return axis == Axis::snr_fine || a.values(axis) == b.values(axis);
           });
}

/// An existing output that the order may continue.
struct EarlierResults {
    Hdf5File file;
    Grid grid;
};

std::optional<EarlierResults> open_earlier(const SweepOrder& order) {
    const std::string name = order.output;
    if (order.overwrite || !std::filesystem::exists(order.output)) {
        return std::nullopt;
    }
    try {
        Hdf5File file = open_results(order.output);
        Grid grid = read_grid(file, name);
        check_continuation(grid.job(), order.job, name);
        if (order.job.data && file.text_attribute("data_checksum") != order.data_checksum) {
            throw InputError(fmt::format(
                "the data in {} have changed since {} was begun: their checksum was {} and is {}",
                order.job.data->path, name, file.text_attribute("data_checksum"),
                order.data_checksum));
        }
        return EarlierResults{std::move(file), std::move(grid)};
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}\n{}", error.what(), way_out));
    }
}

/// Replaces the output by a file for the order's grid. Returns the damaged rows it left behind.
std::int64_t rebuild_results(const SweepOrder& order, const std::optional<EarlierResults>& earlier,
                             const std::function<void()>& checkpoint) {
    const Grid grid(order.job);
    check_disk(grid, order.output);
    std::int64_t damaged = 0;
    const auto fill = [&](Hdf5File& file) {
        lay_out_results(file, grid, order.data_checksum, checkpoint);
        if (earlier) {
            const ResultRows source(earlier->file, earlier->grid);
            ResultRows target(file, grid);
            for (const TaskKind kind : task_kinds) {
                damaged += place_rows(
                    source, earlier->grid, grid, kind,
                    [&](const Rows& rows) { target.write(rows); }, checkpoint);
            }
        }
    };
    const std::filesystem::path path = resolve_output(order.output);
    Draft draft;
    draft.add(path, hdf5_writer(fill));
    if (!draft.publish({path}, order.overwrite || earlier.has_value())) {
        throw InputError(fmt::format("another run has taken the name {} meanwhile\n{}",
                                     order.output.native(), way_out));
    }
    return damaged;
}

/// The warning for adding to a file that another build made; else empty.
std::string other_build_warning(const Hdf5File& file, const std::string& name) {
    const std::string version = file.text_attribute("version");
    const std::string commit = file.text_attribute("commit");
    if (version == program_version() && commit == program_commit()) {
        return {};
    }
    return fmt::format(
        "{} was made by structpca {} (commit {}), and this is {} (commit {}); the new trials may "
        "differ from those that the other build would give",
        name, version, commit, program_version(), program_commit());
}

}  // namespace

void check_continuation(const Job& stored, const Job& wanted, const std::string& name) {
    std::string differences;
    for (const auto& found : {grid_losses(stored, wanted), job_differences(stored, wanted)}) {
        for (const KeyDifference& difference : found) {
            differences +=
                fmt::format("  {0} = {1} in the file, but {0} = {2} now{3}\n", difference.key,
                            difference.first, difference.second, difference.detail);
        }
    }
    if (!differences.empty()) {
        throw InputError(fmt::format(
            "{} holds another job:\n{}A job that continues it may only add snrs, potentials, "
            "priors, sizes and trials.",
            name, differences));
    }
}

std::int64_t count_reusable_trials(const SweepOrder& order) {
    std::int64_t count = 0;
    if (const std::optional<EarlierResults> earlier = open_earlier(order)) {
        ResultRows(earlier->file, earlier->grid)
            .scan(TaskKind::trial, [&](const TaskRange& range, RowState state, auto /*values*/) {
                count += state == RowState::whole ? range.count : 0;
            });
    }
    return count;
}

std::vector<TaskRange> prepare_results(const SweepOrder& order,
                                       const std::function<void()>& checkpoint) {
    const std::string name = order.output;
    std::int64_t damaged = 0;
    std::string other_build;
    if (const std::optional<EarlierResults> earlier = open_earlier(order); !earlier) {
        rebuild_results(order, earlier, checkpoint);
    } else {
        other_build = other_build_warning(earlier->file, name);
        if (!same_axes(earlier->grid, Grid(order.job))) {
            damaged = rebuild_results(order, earlier, checkpoint);
        }
    }

    std::vector<TaskRange> pending;
    std::vector<TaskRange> to_erase;
    Hdf5File file = open_results(order.output);
    const Grid grid = read_grid(file, name);
    for (const TaskKind kind : task_kinds) {
        ResultRows(file, grid).scan(kind, [&](const TaskRange& range, RowState state, auto) {
            checkpoint();
            if (state != RowState::whole) {
                pending.push_back(range);
            }
            if (state == RowState::damaged) {
                to_erase.push_back(range);
                damaged += range.count;
            }
        });
    }
    file.close();

    if (!to_erase.empty()) {
        file = Hdf5File::open_for_update(order.output);
        {
            ResultRows rows(file, grid);
            for (const TaskRange& range : to_erase) {
                rows.erase(range);
            }
        }
        file.close();
    }
    if (damaged > 0) {
        warn(fmt::format("{} has {}, which will be computed again", name,
                         counted(damaged, "damaged row")));
    }
    if (!pending.empty() && !other_build.empty()) {
        warn(other_build);
    }
    return pending;
}

}  // namespace structpca
