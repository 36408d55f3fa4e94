#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "structpca/sweep/grid.hpp"

namespace structpca {

/// The memory that the processes of this machine can still count on, and what sets that bound.
struct MemoryLimit {
    double bytes;
    std::string source;
};

/// The least of the available memory and the limits of this process's cgroups, of version 1 or 2.
/// Empty where the system does not say. `root` is where /proc and /sys are.
std::optional<MemoryLimit> memory_limit(const std::filesystem::path& root = "/");

/// The peak memory of so many ranks, if each is in one of the largest trials.
double sweep_bytes(const Grid& grid, int ranks);

/// Each throws InputError, saying what to lower.
void check_memory(const Grid& grid, int ranks_on_node, const std::optional<MemoryLimit>& limit);
void check_disk(const Grid& grid, const std::filesystem::path& output);

}  // namespace structpca
