#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/output/output.hpp"
#include "job/grid.hpp"

namespace structpca {

/// What a merge needs to know about tasks.
struct MergeTasks {
    std::function<std::vector<double>(const Grid&, TaskKind, std::int64_t)> compute;
    std::function<std::string(const Grid&, TaskKind, std::int64_t)> describe;
};

struct MergeOutcome {
    Job job;                    ///< On the least grid that holds those of all the inputs.
    std::int64_t trials = 0;    ///< Of that grid.
    std::int64_t finished = 0;  ///< Of those.
    std::int64_t repeated = 0;  ///< Copies of a trial that an earlier input held too.
    std::vector<std::string> warnings{};
};

/// Writes the finished trials of these sweeps to one new results file, and computes the theory that
/// none of them holds. Throws InputError, and writes nothing, if they differ in more than their
/// grids or disagree on a trial. `output` is none of the inputs.
MergeOutcome merge_results(const std::vector<std::string>& inputs, const Output& output,
                           const MergeTasks& tasks);

}  // namespace structpca
