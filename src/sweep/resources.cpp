#include "structpca/sweep/resources.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <functional>

#include "structpca/io/input_error.hpp"
#include "structpca/sweep/results_file.hpp"
#include "structpca/sweep/wording.hpp"

namespace structpca {
namespace {

/// The program with its libraries, before any task.
constexpr double process_bytes = 30e6;

std::optional<double> available_memory(const std::filesystem::path& root) {
    std::ifstream meminfo(root / "proc/meminfo");
    for (std::string word; meminfo >> word;) {
        if (double kibibytes = 0; word == "MemAvailable:" && meminfo >> kibibytes) {
            return 1024 * kibibytes;
        }
    }
    return std::nullopt;
}

/// A cgroup is bound by each of its ancestors too. A line reads `id:controllers:path`.
std::optional<double> cgroup_memory(const std::filesystem::path& root) {
    std::optional<double> least;
    std::ifstream groups(root / "proc/self/cgroup");
    for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                            std::getline(groups, controllers, ':') &&
                                            std::getline(groups, path);) {
        const bool unified = controllers.empty();
        if (!unified && controllers.find("memory") == std::string::npos) {
            continue;
        }
        const std::filesystem::path mount = root / "sys/fs/cgroup" / controllers;
        for (auto group = std::filesystem::path(path).relative_path();;
             group = group.parent_path()) {
            std::ifstream file(mount / group / (unified ? "memory.max" : "memory.limit_in_bytes"));
            if (double bytes = 0; file >> bytes) {
                least = std::min(bytes, least.value_or(bytes));
            }
            if (group.empty()) {
                break;
            }
        }
    }
    return least;
}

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

std::optional<MemoryLimit> memory_limit(const std::filesystem::path& root) {
    const std::optional<double> available = available_memory(root);
    const std::optional<double> cgroup = cgroup_memory(root);
    if (cgroup && (!available || *cgroup < *available)) {
        return MemoryLimit{*cgroup, "its cgroup allows"};
    }
    if (available) {
        return MemoryLimit{*available, "is available"};
    }
    return std::nullopt;
}

double sweep_bytes(const Grid& grid, int ranks) {
    const Job& job = grid.job();
    std::vector<double> trials;
    for (const NoiseLaw& noise : job.noises) {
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

void check_memory(const Grid& grid, int ranks_on_node, const std::optional<MemoryLimit>& limit) {
    const double needed = sweep_bytes(grid, ranks_on_node);
    if (limit && needed > limit->bytes) {
        throw InputError(fmt::format(
            "n = {} needs {} of memory for {} on this node, more than the {} that {}; {}",
            grid.length(Axis::rank), bytes_text(needed), counted(ranks_on_node, "rank"),
            bytes_text(limit->bytes), limit->source,
            memory_advice(grid, ranks_on_node, limit->bytes)));
    }
}

void check_disk(const Grid& grid, const std::filesystem::path& output) {
    std::error_code error;
    const std::filesystem::space_info space =
        std::filesystem::space(std::filesystem::absolute(output).parent_path(), error);
    const auto available = static_cast<double>(space.available);
    // Some network file systems report no size at all.
    if (!error && space.capacity > 0 && results_bytes(grid) > available) {
        throw InputError(fmt::format(
            "{} needs {}, more than the {} free on its disk; {}lower trials or iterations, or "
            "shorten a list",
            output.native(), bytes_text(results_bytes(grid)), bytes_text(available),
            grid.job().plan.store_eigenvalues ? "turn store-eigenvalues off, " : ""));
    }
}

}  // namespace structpca
