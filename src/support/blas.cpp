#include "support/blas.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <mutex>
#include <vector>

#include "support/memory.hpp"
#include "support/wording.hpp"

// Null unless the program has loaded OpenBLAS.
extern "C" {
[[gnu::weak]] int openblas_get_parallel();
[[gnu::weak]] int openblas_get_num_threads();
[[gnu::weak]] void openblas_set_num_threads(int threads);
[[gnu::weak]] void* blas_memory_alloc(int position);
[[gnu::weak]] void blas_memory_free(void* buffer);
}

namespace structpca {
namespace {

/// OpenBLAS took a buffer for each of these threads when it was loaded.
const int blas_threads_at_start = std::min(omp_get_max_threads(), omp_get_num_procs());

/// A thread's stack, and the arena that malloc sets aside for it.
constexpr double thread_address_bytes = 76e6;

}  // namespace

bool blas_is_openblas() {
    return openblas_get_parallel != nullptr;
}

void claim_blas_buffers(int threads) {
    static std::mutex mutex;
    static int claimed = 0;
    const std::lock_guard lock(mutex);
    // One for each thread of its own, and one for each of ours that may be calling it.
    const int wanted = std::max(threads - blas_threads_at_start, 0) + threads;
    if (wanted <= claimed || blas_memory_alloc == nullptr || blas_memory_free == nullptr) {
        return;
    }
    const std::optional<MemoryLimit> limit = process_memory_limit();
    if (!limit) {
        return;
    }
    const double needed = (wanted - claimed) * static_cast<double>(blas_buffer_bytes) +
                          (threads - 1) * thread_address_bytes;
    const auto advice = [&](int, double) {
        return std::max(threads, blas_threads_at_start) > 1
                   ? "raise the limit, or use fewer threads and lower OMP_NUM_THREADS"
                   : "raise the limit";
    };
    check_memory({"OpenBLAS on " + counted(threads, "thread"), [&](int) { return needed; }, advice},
                 1, limit);
    // A buffer that is given back stays in OpenBLAS's pool.
    std::vector<void*> buffers(wanted);
    std::generate(buffers.begin(), buffers.end(), [] { return blas_memory_alloc(0); });
    std::for_each(buffers.begin(), buffers.end(), blas_memory_free);
    claimed = wanted;
}

int blas_threads() {
    return openblas_get_num_threads != nullptr ? openblas_get_num_threads() : 0;
}

void set_blas_threads(int threads) {
    if (openblas_set_num_threads != nullptr) {
        openblas_set_num_threads(threads);
    }
}

std::string pin_blas_threads(int threads) {
    enum Build { sequential, pthread, openmp };
    if (!blas_is_openblas() || openblas_get_parallel() == openmp) {
        return {};
    }
    set_blas_threads(threads);
    return fmt::format(
        "this OpenBLAS is the {} build, whose results may differ in the last digits from those of "
        "the OpenMP build; install or load that one (libopenblas0-openmp)",
        openblas_get_parallel() == pthread ? "pthread" : "sequential");
}

}  // namespace structpca
