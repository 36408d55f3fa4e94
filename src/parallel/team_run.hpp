#pragma once

#include <functional>
#include <span>

namespace structpca {

/// A rank's place in a team.
struct TeamRank {
    int rank;
    int size;
    int ranks_on_cpus;  ///< Those that may run on this one's CPUs, itself included.

    /// Replaces the values by their sums over the ranks, with the same bits on every rank. It
    /// throws once any rank has failed.
    std::function<void(std::span<double>)> sum;
};

/// Starts MPI, runs `work` on every rank, and ends MPI. A failure on one rank is a failure on all:
/// if `work` throws on any, or any falls silent, an error names that rank and all end. A rank may
/// compute for as long as it likes, since another thread answers for it.
///
/// Returns the same exit status on every rank: 0, 1 for a failure, or 2 for an InputError.
int run_as_team(const std::function<void(const TeamRank&)>& work);

}  // namespace structpca
