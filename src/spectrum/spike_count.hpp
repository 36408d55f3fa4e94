#pragma once

#include <limits>
#include <optional>

#include "structpca/estimators/detection.hpp"

/// How many eigenvalues stand clear of the noise. Their scale and offset do not matter.
namespace structpca {

/// With fewer eigenvalues than this, no edge can be fitted.
inline constexpr Index fewest_eigenvalues_for_rank = 16;

inline constexpr Index greatest_chosen_rank = 40;

/// The greatest rank that is chosen: 40, and a quarter of the eigenvalues.
Index greatest_rank_tried(Index eigenvalues);

/// The evidence that a model admits.
struct SpikeRules {
    /// For eigenvalues that repel, as those of Y Y^T do: e_(i+j) is about edge - beta (j -
    /// 1/2)^(2/3), (F2). The count is the largest i that lies 3 beta over the edge fitted to the
    /// next 20.
    bool edge = true;

    /// More spikes than are chosen can hide each other, so at 6 beta the search goes on to the
    /// median. In a kinship matrix it would find the siblings.
    bool distant = true;

    /// The level of `test_for_spike`, which is keener on one spike and needs no repulsion.
    std::optional<double> gap_level{};

    /// Where only the leading eigenvalues are sound: how many there are in all, and the most to
    /// count.
    Index size = 0;
    Index most = std::numeric_limits<Index>::max();
};

struct SpikeCount {
    Index clear = 0;      ///< How many stand clear.
    Index rank = 0;       ///< How many of them are chosen.
    double edge = 0;      ///< Where the noise ends, if the rules fit an edge.
    bool capped = false;  ///< There may be more than are chosen.
    SpikeTest test{};
};

/// `eigenvalues` decrease.
SpikeCount count_spikes(const Vector& eigenvalues, SpikeRules rules = {});

/// How far the eigenvalue of that rank is above the edge of the next ones. A spike has over 1.
double edge_clearance(const Vector& eigenvalues, Index rank);

}  // namespace structpca
