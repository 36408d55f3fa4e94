#include "structpca/sweep/threads.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>

#include "structpca/sweep/wording.hpp"

namespace structpca {
namespace {

int largest_team() {
    return omp_get_max_active_levels() > 0 ? omp_get_thread_limit() : 1;
}

}  // namespace

void use_threads(int threads) {
    omp_set_dynamic(0);
    omp_set_num_threads(std::min(threads, largest_team()));
}

std::string threads_warning(int threads) {
    if (threads > largest_team()) {
        return fmt::format(
            "threads = {}, but {} allows a rank only {}", threads,
            omp_get_max_active_levels() > 0 ? "OMP_THREAD_LIMIT" : "OMP_MAX_ACTIVE_LEVELS",
            counted(largest_team(), "thread"));
    }
    // OpenMP counts the affinity mask as it was before OMP_PROC_BIND narrowed this thread's own.
    const int cpus = omp_get_num_procs();
    if (threads <= cpus) {
        return {};
    }
    return fmt::format(
        "threads = {0}, but a rank may run on only {1}; give mpirun --map-by slot:PE={0} or "
        "--bind-to none, give srun --cpus-per-task={0}, or lower threads",
        threads, counted(cpus, "CPU"));
}

}  // namespace structpca
