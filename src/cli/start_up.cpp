#include "cli/start_up.hpp"

#include <malloc.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "cli/commands.hpp"
#include "parallel/mpi_start.hpp"
#include "support/blas.hpp"
#include "support/memory.hpp"

namespace structpca {
namespace {

bool resource_is_limited(int resource) {
    rlimit limit{};
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

long threads_at_loading(char** environment) {
    cpu_set_t cpus;
    long threads = sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? CPU_COUNT(&cpus) : 1;
    constexpr std::string_view name = "OMP_NUM_THREADS=";
    for (; *environment != nullptr; ++environment) {
        if (std::string_view(*environment).starts_with(name)) {
            const long asked = std::strtol(*environment + name.size(), nullptr, 10);
            threads = asked > 0 ? std::min(asked, threads) : threads;
        }
    }
    return threads;
}

/// OpenBLAS takes a buffer per thread as it is loaded, and would spin there, before main. This runs
/// earlier still, when neither getenv nor the C++ library is ready.
void check_room_for_loading(int /*count*/, char** /*words*/, char** environment) {
    if (!blas_is_openblas() ||
        !(resource_is_limited(RLIMIT_AS) || resource_is_limited(RLIMIT_DATA))) {
        return;
    }
    const long threads = threads_at_loading(environment);
    const std::size_t bytes = threads * blas_buffer_bytes;
    void* const trial = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (trial != MAP_FAILED) {
        munmap(trial, bytes);
        return;
    }
    dprintf(STDERR_FILENO,
            "error: OpenBLAS needs %zu MB of memory to start, more than ulimit -v or -d leaves; "
            "raise the limit%s\n",
            bytes / 1'000'000, threads > 1 ? ", or set OMP_NUM_THREADS=1" : "");
    _exit(static_cast<int>(ExitStatus::bad_input));
}

using LoaderHook = void (*)(int, char**, char**);
[[gnu::used, gnu::section(".preinit_array")]] LoaderHook before_libraries = check_room_for_loading;

}  // namespace

void start_up() {
    // malloc sets aside 64 MB of addresses for each thread, and so takes what MPI was to have.
    if (const std::optional<MemoryLimit> own = process_memory_limit(); own && own->bytes < 1e9) {
        mallopt(M_ARENA_MAX, 1);
    }
    try {
        claim_blas_buffers(1);
    } catch (const InputError& error) {
        throw StartError(error.what());
    }
}

}  // namespace structpca
