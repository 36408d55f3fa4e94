#include "support/memory.hpp"

#include <fmt/format.h>
#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <utility>

#include "support/blas.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

/// The number that follows `name` at the start of a line. Empty for a word, such as `unlimited`.
std::optional<double> system_figure(const std::filesystem::path& path, std::string_view name) {
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) {
        if (double value = 0;
            line.starts_with(name) && std::istringstream(line.substr(name.size())) >> value) {
            return value;
        }
    }
    return std::nullopt;
}

void tighten(std::optional<MemoryLimit>& limit, double bytes, const std::string& source) {
    if (!limit || bytes < limit->bytes) {
        limit = {std::max(bytes, 0.0), source};
    }
}

/// The files that a group has cached can be dropped, but not those of a tmpfs, which are `shmem`.
void tighten_by_cgroup(std::optional<MemoryLimit>& limit, const std::filesystem::path& group,
                       bool unified) {
    if (const auto most =
            system_figure(group / (unified ? "memory.max" : "memory.limit_in_bytes"), "")) {
        const auto used = [&](std::string_view name) {
            return system_figure(group / "memory.stat", name).value_or(0);
        };
        tighten(limit,
                *most - (unified ? used("anon ") + used("shmem ")
                                 : used("total_rss ") + used("total_shmem ")),
                "its cgroup allows");
    }
}

double taken_bytes(const std::filesystem::path& root) {
    return 1024 * system_figure(root / "proc/self/status", "RssAnon:").value_or(0);
}

std::optional<SharedNode> shared_node;

MemoryLimit node_or_installed_memory() {
    const auto installed = static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
    return node_memory_limit().value_or(MemoryLimit{installed, "is installed"});
}

}  // namespace

std::optional<MemoryLimit> node_memory_limit(const std::filesystem::path& root) {
    std::optional<MemoryLimit> limit;
    if (const auto kibibytes = system_figure(root / "proc/meminfo", "MemAvailable:")) {
        tighten(limit, 1024 * *kibibytes, "is available");
    }
    // A line reads `id:controllers:path`. A cgroup is bound by each of its ancestors too.
    std::ifstream groups(root / "proc/self/cgroup");
    for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                            std::getline(groups, controllers, ':') &&
                                            std::getline(groups, path);) {
        const bool unified = controllers.empty();
        if (!unified && controllers.find("memory") == std::string::npos) {
            continue;
        }
        for (auto group = std::filesystem::path(path).relative_path();;
             group = group.parent_path()) {
            tighten_by_cgroup(limit, root / "sys/fs/cgroup" / controllers / group, unified);
            if (group.empty()) {
                break;
            }
        }
    }
    return limit;
}

std::optional<MemoryLimit> process_memory_limit(const std::filesystem::path& root) {
    std::optional<MemoryLimit> limit;
    const auto count = [&](const char* bound, const char* use, const char* source) {
        if (const auto most = system_figure(root / "proc/self/limits", bound)) {
            const auto kibibytes = system_figure(root / "proc/self/status", use);
            tighten(limit, *most - 1024 * kibibytes.value_or(0), source);
        }
    };
    count("Max address space", "VmSize:", "ulimit -v leaves");
    count("Max data size", "VmData:", "ulimit -d leaves");
    return limit;
}

SharedNode::SharedNode(int ranks, std::filesystem::path root)
    : ranks_(ranks),
      root_(std::move(root)),
      at_start_(node_memory_limit(root_)),
      taken_at_start_(taken_bytes(root_)) {}

std::optional<MemoryLimit> SharedNode::limit() const {
    std::optional<MemoryLimit> left = at_start_;
    if (left) {
        tighten(left, left->bytes - ranks_ * (taken_bytes(root_) - taken_at_start_), left->source);
    }
    return left;
}

void share_node_memory(int ranks) {
    shared_node.emplace(ranks);
}

double free_memory() {
    claim_blas_buffers(omp_get_max_threads());
    double bytes = node_or_installed_memory().bytes;
    if (const auto shared = shared_node ? shared_node->limit() : std::nullopt) {
        bytes = std::min(bytes, shared->bytes / shared_node->ranks());
    }
    const std::optional<MemoryLimit> own = process_memory_limit();
    return own ? std::min(bytes, own->bytes) : bytes;
}

void check_memory(const MemoryNeed& need, int ranks, const std::optional<MemoryLimit>& limit) {
    const double bytes = need.bytes(ranks);
    if (limit && bytes > limit->bytes) {
        const std::string advice = need.advice ? need.advice(ranks, limit->bytes) : "";
        throw InputError(fmt::format(
            "{} needs {} of memory{}, more than the {} that {}{}{}", need.task, bytes_text(bytes),
            ranks > 1 ? fmt::format(" for {} ranks on this node", ranks) : "",
            bytes_text(limit->bytes), limit->source, advice.empty() ? "" : "; ", advice));
    }
}

void require_memory(const MemoryNeed& need, int ranks_on_node, int threads) {
    if (shared_node) {
        check_memory(need, shared_node->ranks(), shared_node->limit());
    }
    check_memory(need, ranks_on_node, node_or_installed_memory());
    claim_blas_buffers(threads);
    check_memory(need, 1, process_memory_limit());
}

void require_memory(double more_bytes, std::string_view task, std::string_view advice,
                    std::optional<int> threads) {
    require_memory({std::string(task), [&](int ranks) { return ranks * more_bytes; },
                    [&](int, double) { return std::string(advice); }},
                   1, threads.value_or(omp_get_max_threads()));
}

}  // namespace structpca
