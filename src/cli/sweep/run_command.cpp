#include <fmt/format.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstdlib>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/output_names.hpp"
#include "io/hdf5/hdf5.hpp"
#include "job/job_keys.hpp"
#include "parallel/watch/watchdog.hpp"
#include "parallel/world.hpp"
#include "structpca/numerics/threads.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"
#include "sweep/sweep.hpp"

namespace structpca {
namespace {

Command run_description() {
    return {
        .name = "run",
        .usage = "[JOB] [--key value ...] --output F.h5",
        .description =
            "Runs a sweep of simulated trials, alone or under mpirun or srun. The same command\n"
            "resumes it, and a job that adds snrs, potentials, priors, sizes or trials keeps what\n"
            "is finished. The walltime, SIGUSR1, SIGTERM and Ctrl-C stop it, with exit status 3.",
        .options = {{"output,o", "FILE", "the HDF5 results file"},
                    {"overwrite", "", "discard that file if it exists, and start afresh"},
                    {"dry-run", "", "print the grid, memory per rank and file size; run nothing"}},
        .takes_job = true,
        .examples = {"mpirun -n 4 structpca run job.ini --output results.h5",
                     "structpca run --snr 2:0.5:4 --mu 0,1 --trials 10 --output results.h5",
                     "structpca run job.ini --n 1e6 --dry-run"}};
}

/// Making a job's noises may take minutes, and the walltime bounds that too.
std::optional<double> walltime_of(std::vector<Setting> settings) {
    std::erase_if(settings, [](const Setting& setting) { return setting.key != "walltime"; });
    settings.push_back({"snr", "1"});
    std::vector<std::string> warnings;
    return job_from_settings(settings, warnings).walltime;
}

SweepOrder order_of(const CommandLine& line, const std::vector<Setting>& settings) {
    Job job = line.job(settings);
    const std::string output =
        line.has("dry-run") ? line.text("output").value_or("") : line.required("output");
    // A sweep that exists is resumed, whatever it is called.
    std::error_code absent;
    if (output == "-" || line.has("overwrite") ||
        !std::filesystem::is_regular_file(output, absent)) {
        try {
            output_format(output, {OutputFormat::hdf5});
        } catch (const InputError& error) {
            throw InputError(
                fmt::format("{}; structpca summary --csv then prints the table", error.what()));
        }
    }
    return {std::move(job), output, line.has("overwrite")};
}

std::string shell_word(const std::string& word) {
    constexpr std::string_view plain =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@%";
    if (!word.empty() && word.find_first_not_of(plain) == std::string::npos) {
        return word;
    }
    std::string quoted = "'";
    for (const char letter : word) {
        quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
    }
    return quoted + "'";
}

std::string resuming_command(const Arguments& arguments, int ranks) {
    std::string command;
    if (ranks > 1) {
        const bool by_srun = std::getenv("OMPI_COMM_WORLD_RANK") == nullptr &&
                             std::getenv("MPI_LOCALRANKID") == nullptr &&
                             std::getenv("SLURM_STEP_NUM_TASKS") != nullptr;
        command = fmt::format("{} -n {} ", by_srun ? "srun --mpi=pmix" : "mpirun", ranks);
    }
    command += shell_word(program_invocation_name) + " run";
    for (const std::string& word : arguments) {
        if (fold_name(word) != "--overwrite") {
            command += fmt::format(" {}", shell_word(word));
        }
    }
    return command;
}

static_assert(static_cast<int>(ExitStatus::unfinished) == stopped_status);

void report_stop(const std::string& how, const Arguments& arguments, int ranks) {
    tell(fmt::format("{}; resume with\n  {}", how, resuming_command(arguments, ranks)));
}

/// Rank 0 speaks for all, and before MPI ends: a launcher that has had a signal kills in a second.
ExitStatus report_early_end(const SweepEnded& end, const World& world, const Arguments& arguments) {
    if (!world.is_master()) {
        return ExitStatus::done;
    }
    if (end.reason() == SweepEnded::Reason::stopped) {
        report_stop(end.what(), arguments, world.size());
        return ExitStatus::unfinished;
    }
    tell(fmt::format("error: {}", end.what()));
    return end.reason() == SweepEnded::Reason::bad_input ? ExitStatus::bad_input
                                                         : ExitStatus::failure;
}

/// Once MPICH's launcher has passed a signal on, it exits with 0 unless a rank aborts.
bool launcher_would_hide_status(StopCause cause) {
    return std::getenv("MPI_LOCALRANKID") != nullptr &&
           (cause == StopCause::user_signal || cause == StopCause::termination ||
            cause == StopCause::interrupt);
}

}  // namespace

ExitStatus run_command(const Arguments& arguments) {
    const std::optional<CommandLine> line = CommandLine::parse(run_description(), arguments);
    if (!line) {
        return ExitStatus::done;
    }
    // Tasks get their threads elsewhere. Here, every rank must build the same tables.
    use_threads(1);
    if (line->has("dry-run")) {
        if (is_first_process()) {
            fmt::print("{}", describe_sweep(order_of(*line, line->job_settings())));
        }
        return ExitStatus::done;
    }

    StopRequest stop;
    start_hdf5();
    ExitStatus status = ExitStatus::done;
    {
        std::atomic<int> ranks = 1;
        const Watchdog watchdog(
            stop, [&](const std::string& how) { report_stop(how, arguments, ranks); });
        const World world(watchdog.roll_call());
        ranks = world.size();
        try {
            std::vector<Setting> settings;
            world.together([&] {
                if (world.is_master()) {
                    settings = line->job_settings();
                    stop.set_walltime(walltime_of(settings));
                }
            });
            run_sweep(
                world, [words = *line, settings] { return order_of(words, settings); }, stop);
            return ExitStatus::done;
        } catch (const SweepEnded& end) {
            status = report_early_end(end, world, arguments);
            if (world.is_master() && launcher_would_hide_status(stop.cause())) {
                abort_all_ranks(static_cast<int>(status));
            }
        }
    }
    std::fflush(nullptr);
    std::_Exit(static_cast<int>(status));
}

}  // namespace structpca
