#pragma once

#include <functional>
#include <span>

namespace structpca {

/// Processes that make one call together, each with the same arguments, and each get the result.
/// The default is a process on its own.
struct Team {
    int member = 0;
    int size = 1;

    /// Replaces the values by their sum over the members, as MPI_Allreduce does. It is called on
    /// the calling thread only. Once a member has failed, it should throw on the others.
    std::function<void(std::span<double>)> sum;
};

}  // namespace structpca
