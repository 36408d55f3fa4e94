#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace structpca {

/// How much more memory can be counted on, and what sets that bound.
struct MemoryLimit {
    double bytes;
    std::string source;  ///< Completes "the 2 GB that ...".
};

/// For all the processes of this machine together: the least of its available memory and of the
/// room in this process's cgroups, of version 1 or 2. Empty where the system does not say. `root`
/// is where /proc and /sys are.
std::optional<MemoryLimit> node_memory_limit(const std::filesystem::path& root = "/");

/// For this process alone: the room under `ulimit -v` and `ulimit -d`. Empty without either.
std::optional<MemoryLimit> process_memory_limit(const std::filesystem::path& root = "/");

/// The memory of a node whose ranks all take the same amounts, each in its own time. What is free
/// at a given moment depends on how far the others are, so a rank counts from the start instead.
class SharedNode {
  public:
    explicit SharedNode(int ranks, std::filesystem::path root = "/");

    int ranks() const { return ranks_; }

    /// For all the ranks together, once each has taken what this one has.
    std::optional<MemoryLimit> limit() const;

  private:
    int ranks_;
    std::filesystem::path root_;
    std::optional<MemoryLimit> at_start_;
    double taken_at_start_;
};

/// From now on, `require_memory` takes it that so many ranks of this node need what this one does.
void share_node_memory(int ranks);

/// The most that `require_memory` would now grant this process, on its OpenMP threads.
double free_memory();

struct MemoryNeed {
    std::string task;
    std::function<double(int ranks)> bytes;  ///< For so many ranks together.
    std::function<std::string(int ranks, double limit)> advice{};
};

/// The one memory check. Throws InputError, as "<task> needs 3 GB of memory, more than the 2 GB
/// that is available; <advice>".
void check_memory(const MemoryNeed& need, int ranks, const std::optional<MemoryLimit>& limit);

/// That check under every limit: the node's for so many ranks, and this process's once the BLAS has
/// what it needs for so many threads.
void require_memory(const MemoryNeed& need, int ranks_on_node, int threads);

/// The same for `more_bytes` in this process. The default is the calling thread's OpenMP threads.
void require_memory(double more_bytes, std::string_view task, std::string_view advice = {},
                    std::optional<int> threads = {});

}  // namespace structpca
