#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "io/output/writer_lock.hpp"
#include "support/wording.hpp"
#include "sweep/completion.hpp"

namespace structpca {

ExitStatus status_command(const Arguments& arguments) {
    const Command command{.name = "status",
                          .usage = "F.h5",
                          .description = "Prints how far a sweep has come, also while it runs.",
                          .operand = "F.h5",
                          .examples = {"structpca status results.h5"}};
    const std::optional<CommandLine> line = CommandLine::parse(command, arguments);
    if (!line) {
        return ExitStatus::done;
    }
    const std::string& name = line->operand();
    const Hdf5File file = open_results(name);
    const Grid grid = read_grid(file, name);
    const bool running = WriterLock::is_held(std::filesystem::canonical(name));
    const Completion state = completion(ResultRows(file, grid), grid);

    const bool finished = state.left.trials + state.left.theory == 0;
    const char* unfinished = running ? "running"
                             : state.theory_alone()
                                 ? "stopped after the theory; run adds the trials"
                                 : "stopped; the same run command resumes it";
    const std::int64_t trials = grid.count(TaskKind::trial);
    fmt::print("state:   {}\n", finished ? "finished" : unfinished);
    fmt::print("trials:  {} of {} ({}%)\n", state.done.trials, trials,
               100 * state.done.trials / trials);
    fmt::print("theory:  {} of {}\n", state.done.theory,
               counted(state.done.theory + state.left.theory, "point"));
    if (state.damaged > 0) {
        fmt::print("damaged: {}, which resuming computes again\n", counted(state.damaged, "row"));
    }
    if (state.done.trials > 0) {
        fmt::print("time:    {} in trials{}, summed over ranks\n", duration_text(state.seconds),
                   state.left.trials > 0
                       ? fmt::format(" and about {} left", duration_text(state.seconds_left))
                       : "");
    }
    return ExitStatus::done;
}

}  // namespace structpca
