#pragma once

#include "job/grid.hpp"
#include "support/memory.hpp"

namespace structpca {

/// The peak memory of so many ranks, if each is in one of the largest trials.
double sweep_bytes(const Grid& grid, int ranks);

/// The same with advice on what to lower. The grid must outlive it.
MemoryNeed sweep_memory_need(const Grid& grid);

/// Throws InputError unless that fits all the limits of this machine and of this process.
void require_sweep_memory(const Grid& grid, int ranks_on_node);

}  // namespace structpca
