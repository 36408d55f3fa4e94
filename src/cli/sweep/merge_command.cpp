#include <fmt/format.h>

#include <limits>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/output_names.hpp"
#include "results/merge.hpp"
#include "structpca/numerics/threads.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"
#include "sweep/tasks/workload.hpp"

namespace structpca {
namespace {

/// All are open at once, and a process may often open only 1024 files.
constexpr std::size_t most_merged_files = 500;

Command merge_description() {
    return {.name = "merge",
            .usage = "A.h5 B.h5 ... --output C.h5",
            .description =
                "Joins the finished trials of sweeps that differ only in their snrs, potentials,\n"
                "priors, sizes and trials. No input is changed. If trials of the joined grid are\n"
                "missing, it prints the job that computes them.",
            .options = {{"output,o", "FILE", "the new results file"},
                        {"overwrite", "", "replace that file if it exists"}},
            .operand = "A.h5",
            .examples = {"structpca merge low-snr.h5 high-snr.h5 --output all.h5",
                         "structpca merge part-*.h5 --output all.h5 > rest.ini"},
            .most_operands = std::numeric_limits<std::size_t>::max()};
}

}  // namespace

ExitStatus merge_command(const Arguments& arguments) {
    const std::optional<CommandLine> line = CommandLine::parse(merge_description(), arguments);
    if (!line || !is_first_process()) {
        return ExitStatus::done;
    }
    if (line->operands().size() < 2 || line->operands().size() > most_merged_files) {
        throw InputError(fmt::format(
            "merge takes two or more results files, and at most {} at once", most_merged_files));
    }
    const std::string name = line->required("output");
    const Output output = new_output(*line, {OutputFormat::hdf5}).files;
    // As in `run`, so that the theory has the same bits.
    use_threads(1);
    const auto theory_row = [](const Grid& grid, TaskKind kind, std::int64_t task) {
        return compute_row(grid, kind, task);
    };
    const MergeOutcome outcome =
        merge_results(line->operands(), output, {theory_row, describe_task});
    for (const std::string& warning : outcome.warnings) {
        warn(warning);
    }
    tell(fmt::format(
        "merged {} into {}{}", counted(outcome.finished, "trial"), name,
        outcome.repeated > 0 ? fmt::format("; {} more were repeats", outcome.repeated) : ""));
    if (outcome.finished < outcome.trials) {
        warn(
            fmt::format("the joined grid has {}; to compute the other {}, run the job on standard "
                        "output with --output {}",
                        counted(outcome.trials, "trial"), outcome.trials - outcome.finished, name));
        fmt::print("{}", job_text(outcome.job));
    }
    return ExitStatus::done;
}

}  // namespace structpca
