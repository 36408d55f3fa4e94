#include <fmt/format.h>
#include <mpi.h>
#include <omp.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <new>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/start_up.hpp"
#include "job/job_values.hpp"
#include "parallel/mpi_start.hpp"
#include "parallel/world.hpp"
#include "structpca/numerics/threads.hpp"
#include "support/input_error.hpp"
#include "support/version.hpp"

namespace structpca {
namespace {

struct Subcommand {
    std::string_view name;
    ExitStatus (*function)(const Arguments&);
    std::string_view purpose;
    bool serial = true;  ///< Under a launcher, each process then does a job of its own.
};

constexpr auto subcommands = std::to_array<Subcommand>({
    {"run", run_command, "run a sweep of simulated trials, or resume it", false},
    {"theory", theory_command, "print the limits as N grows, as CSV"},
    {"summary", summary_command, "print a sweep's mean errors beside their predictions"},
    {"status", status_command, "print a sweep's progress, also while it runs"},
    {"merge", merge_command, "join the trials of sweeps that differ only in their grids"},
    {"sample", sample_command, "write one explicit instance of the model"},
    {"estimate", estimate_command, "recover the spike of your own symmetric matrix"},
    {"pca", pca_command, "find the principal components of your own table, denoised", false},
    {"project", project_command, "place new rows on those components"},
});

std::string overview() {
    std::string text =
        "usage: structpca COMMAND [options]\n\n"
        "Rank-one estimation in rotationally invariant noise: Y = (snr / N) x x^T + Z.\n\n"
        "Commands:\n";
    for (const Subcommand& subcommand : subcommands) {
        text += fmt::format("  {:<10}{}\n", subcommand.name, subcommand.purpose);
    }
    return text +
           "\nOptions:\n"
           "  --help    print this help; after a command, its options and job keys\n"
           "  --version print the version and the commit\n\n"
           "Exit status: 0 done, 1 failure, 2 bad input, 3 sweep unfinished.\n\n"
           "Examples:\n"
           "  mpirun -n 4 structpca run job.ini --output results.h5\n"
           "  structpca run --snr 2:0.5:4 --mu 0,1 --trials 10 --output results.h5\n"
           "  structpca summary results.h5\n"
           "  python3 -m structpca plot results.h5 -o figure.png\n"
           "  structpca pca table.csv --output fit.h5\n"
           "  structpca estimate matrix.npy --output spike.h5\n";
}

const Subcommand* find_subcommand(std::string_view name) {
    const auto* found = std::find_if(subcommands.begin(), subcommands.end(),
                                     [&](const Subcommand& row) { return row.name == name; });
    return found == subcommands.end() ? nullptr : found;
}

[[noreturn]] void refuse_command(const std::string& word) {
    std::vector<std::string> names;
    names.reserve(subcommands.size());
    for (const Subcommand& subcommand : subcommands) {
        names.emplace_back(subcommand.name);
    }
    throw InputError(fmt::format("{} is not a command; {}", excerpt(word),
                                 word == "plot" ? "figures are drawn by python3 -m structpca plot"
                                                : suggestion(word, names)));
}

ExitStatus dispatch(const Arguments& words) {
    if (words.empty()) {
        throw InputError("no command is given\n\n" + overview());
    }
    if (const Subcommand* subcommand = find_subcommand(words[0])) {
        return subcommand->function({words.begin() + 1, words.end()});
    }
    const bool help = words[0] == "--help" || words[0] == "-h" || words[0] == "help";
    if (help && words.size() > 1 && find_subcommand(words[1]) != nullptr) {
        return find_subcommand(words[1])->function({"--help"});
    }
    if (!help && words[0] != "--version") {
        refuse_command(words[0]);
    }
    if (is_first_process()) {
        std::cout << (help ? overview()
                           : fmt::format("structpca {} (commit {})\n", program_version(),
                                         program_commit()));
    }
    return ExitStatus::done;
}

/// Results that a full disk swallowed must not pass for success.
void flush_results() {
    if (!std::cout.flush() || std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
        throw std::runtime_error(
            fmt::format("cannot write to standard output: {}", std::strerror(errno)));
    }
}

/// Whether other ranks may still be waiting for this one.
bool mpi_is_running() {
    int started = 0;
    int finished = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&finished);
    return started != 0 && finished == 0;
}

/// Such as `rank 2: `, where a launcher has said which this is.
std::string launched_rank_prefix() {
    for (const char* name : {"PMIX_RANK", "PMI_RANK", "OMPI_COMM_WORLD_RANK"}) {
        if (const char* rank = std::getenv(name)) {
            return fmt::format("rank {}: ", rank);
        }
    }
    return {};
}

ExitStatus run_program(const Arguments& words) {
    // One process speaks for all, and gives the exit status: a launcher that saw another fail
    // could kill it before its message is out.
    const Subcommand* subcommand = words.empty() ? nullptr : find_subcommand(words[0]);
    bool speaks = (subcommand != nullptr && subcommand->serial) || is_first_process();
    const auto fail = [&](const char* message, ExitStatus status) {
        if (speaks || mpi_is_running()) {
            std::fprintf(stderr, "error: %s\n", message);
        }
        if (mpi_is_running()) {
            abort_all_ranks(static_cast<int>(status));
        }
        return status;
    };
    ExitStatus status = ExitStatus::done;
    try {
        start_up();
        use_threads(omp_get_max_threads());
        status = dispatch(words);
        flush_results();
    } catch (const StartError& error) {
        speaks = true;
        status = fail((launched_rank_prefix() + error.what()).c_str(), ExitStatus::bad_input);
    } catch (const InputError& error) {
        status = fail(error.what(), ExitStatus::bad_input);
    } catch (const std::bad_alloc&) {
        status = fail("out of memory", ExitStatus::failure);
    } catch (const std::exception& error) {
        status = fail(error.what(), ExitStatus::failure);
    }
    return speaks ? status : ExitStatus::done;
}

}  // namespace
}  // namespace structpca

int main(int argc, char** argv) {
    return static_cast<int>(structpca::run_program({argv + std::min(argc, 1), argv + argc}));
}
