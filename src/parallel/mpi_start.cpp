#include "parallel/mpi_start.hpp"

#include <mpi.h>
#include <pthread.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

#include "support/memory.hpp"

namespace structpca {
namespace {

/// Defaults that only Open MPI reads. What the user has set stays.
void configure_open_mpi() {
    // Prefer ROMIO, which keeps nothing beside the results.
    setenv("OMPI_MCA_io_ompio_priority", "1", 0);
    // For shared file pointers, which HDF5 never uses, OMPIO on several nodes would keep a lock
    // file there. A kill leaves it behind, where it can hang a later run.
    setenv("OMPI_MCA_sharedfp", "sm", 0);
    // A process started alone needs no daemon, nor the ssh that the daemon looks for.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
#ifdef OPEN_MPI
    // In a Slurm step without PMI, MPI_Init aborts. Not knowing of the step, it starts alone.
    const auto is_set = [](const char* name) { return std::getenv(name) != nullptr; };
    if (!is_set("PMIX_RANK") && !is_set("PMI_RANK") && !is_set("OMPI_COMM_WORLD_RANK")) {
        unsetenv("SLURM_NODELIST");
    }
#endif
}

/// The address space that Open MPI 4.1 takes as it starts, rounded up: its components, the stacks
/// of two threads, and a segment for each rank of the node.
double mpi_start_bytes() {
    pthread_attr_t defaults;
    std::size_t stack = 0;
    pthread_attr_init(&defaults);
    pthread_attr_getstacksize(&defaults, &stack);
    pthread_attr_destroy(&defaults);
    const char* local = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
    const double ranks = local != nullptr ? std::strtod(local, nullptr) : 1;
    return 64e6 + 2 * static_cast<double>(stack) + 5e6 * ranks;
}

void explain_mpi_crash(int /*signal*/) {
    constexpr std::string_view text =
        "error: MPI crashed as it started, most likely for want of memory; raise ulimit -v or -d\n";
    _exit(write(STDERR_FILENO, text.data(), text.size()) > 0 ? 2 : 1);
}

int initialise_mpi() {
    int provided = MPI_THREAD_SINGLE;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    return provided;
}

/// Another MPI, or another network, may take more than was foreseen.
int initialise_mpi_under_limit() {
    try {
        check_memory({.task = "starting MPI",
                      .bytes = [](int) { return mpi_start_bytes(); },
                      .advice = [](int, double) { return "raise the limit"; }},
                     1, process_memory_limit());
    } catch (const InputError& error) {
        throw StartError(error.what());
    }
    constexpr std::array crashes{SIGSEGV, SIGBUS, SIGABRT};
    std::array<struct sigaction, crashes.size()> before{};
    struct sigaction explain {};
    explain.sa_handler = explain_mpi_crash;
    for (std::size_t i = 0; i < crashes.size(); ++i) {
        sigaction(crashes[i], &explain, &before[i]);
    }
    const int provided = initialise_mpi();
    for (std::size_t i = 0; i < crashes.size(); ++i) {
        sigaction(crashes[i], &before[i], nullptr);
    }
    return provided;
}

}  // namespace

void start_mpi() {
    configure_open_mpi();
    const int provided = process_memory_limit() ? initialise_mpi_under_limit() : initialise_mpi();
    if (provided < MPI_THREAD_SERIALIZED) {
        MPI_Finalize();
        throw std::runtime_error(
            "this MPI allows no threads; structpca needs MPI_THREAD_SERIALIZED");
    }
}

}  // namespace structpca
