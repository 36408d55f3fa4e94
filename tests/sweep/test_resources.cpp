#include "sweep/resources.hpp"
#include "testing.hpp"

namespace structpca {
namespace {

TEST_CASE("A job over the memory limit is told what to lower") {
    const Grid grid(job_from_text(
        "estimator = pca, oamp\niterations = 2\nsnr = 2\nn = 100, 1e7\ntrials = 3", "job"));
    const double one = sweep_bytes(grid, 1);
    const auto check = [&](int ranks, double bytes) {
        check_memory(sweep_memory_need(grid), ranks, MemoryLimit{bytes, "is available"});
    };
    CHECK_THROWS_WITH(check(1, 0.9 * one), Contains("lower n or iterations"));
    CHECK_THROWS_WITH(check(4, 2.5 * one), Contains("at most 2 ranks per node"));
    // Only three trials are large, however many ranks there are.
    CHECK_NOTHROW(check(8, 3.5 * one));
}

}  // namespace
}  // namespace structpca
