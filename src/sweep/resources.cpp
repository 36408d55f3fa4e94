#include "sweep/resources.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "support/wording.hpp"
#include "sweep/tasks/trial.hpp"

namespace structpca {
namespace {

/// The program with its libraries, before any task.
constexpr double process_bytes = 30e6;

std::string memory_advice(const Grid& grid, int ranks, double limit) {
    int fitting = ranks - 1;
    while (fitting > 0 && sweep_bytes(grid, fitting) > limit) {
        --fitting;
    }
    if (fitting > 0) {
        return fmt::format("start at most {} per node and raise threads, or lower n",
                           counted(fitting, "rank"));
    }
    const Job& job = grid.job();
    const auto& methods = job.plan.estimators;
    if (job.data) {
        return "lower data-columns";
    }
    if (job.plan.sampling.basis == BasisKind::haar_dense) {
        return "lower n, or use basis = haar, which forms no n x n matrix";
    }
    if (std::count(methods.begin(), methods.end(), Method::blind) > 0) {
        return "lower n, or leave out the estimator blind, which needs n x n matrices";
    }
    return "lower n or iterations, or list fewer estimators";
}

}  // namespace

double sweep_bytes(const Grid& grid, int ranks) {
    const Job& job = grid.job();
    std::vector<double> trials;
    for (const AnyNoise& noise : job.noises) {
        for (const std::int64_t n : job.sizes) {
            trials.push_back(trial_bytes(noise, n, job.plan));
        }
    }
    std::sort(trials.begin(), trials.end(), std::greater<>());

    const auto n = static_cast<double>(grid.length(Axis::rank));
    // Every rank holds a data basis, and decomposing it takes room for two more.
    double bytes = ranks * process_bytes + (job.data ? 8 * n * n * (ranks + 2) : 0);
    const auto rows = static_cast<double>(16 * grid.layout(TaskKind::trial).width);
    const std::int64_t alike = grid.count(TaskKind::trial) / std::ssize(trials);
    std::int64_t idle = ranks;
    for (const double trial : trials) {
        const std::int64_t busy = std::min(idle, alike);
        bytes += static_cast<double>(busy) * (trial + rows);
        idle -= busy;
    }
    return bytes;
}

MemoryNeed sweep_memory_need(const Grid& grid) {
    return {fmt::format("n = {}", grid.length(Axis::rank)),
            [&grid](int ranks) { return sweep_bytes(grid, ranks); },
            [&grid](int ranks, double limit) { return memory_advice(grid, ranks, limit); }};
}

void require_sweep_memory(const Grid& grid, int ranks_on_node) {
    require_memory(sweep_memory_need(grid), ranks_on_node, grid.job().threads);
}

}  // namespace structpca
