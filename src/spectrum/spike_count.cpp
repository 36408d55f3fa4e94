#include "spectrum/spike_count.hpp"

#include <algorithm>
#include <cmath>

namespace structpca {
namespace {

/// Once several spikes are certain, each next gap is tested as a first one, at no more than this.
constexpr double next_gap_level = 0.025;

constexpr Index edge_window = 20;

/// In units of beta. tests/bench/table_constants.py measures the false alarms that it leaves.
constexpr double least_clearance = 3;

struct EdgeFit {
    double edge;
    double unit;  ///< beta
};

EdgeFit fit_edge(const Vector& eigenvalues, Index first) {
    // Under 40 eigenvalues, a full window would reach the spectrum's other end.
    const Index window = std::min(edge_window, eigenvalues.size() / 2);
    Vector depths(window);
    for (Index j = 0; j < window; ++j) {
        depths[j] = std::pow(static_cast<double>(j) + 0.5, 2.0 / 3);
    }
    const double mean_depth = depths.mean();
    depths.array() -= mean_depth;
    const auto values = eigenvalues.segment(first, window);
    const double unit = -depths.dot(values) / depths.squaredNorm();
    return {values.mean() + unit * mean_depth, unit};
}

/// The largest rank in (least, most] that clears its edge by so many beta; else 0.
Index largest_clear_rank(const Vector& eigenvalues, Index least, Index most, double clearance) {
    // Equal eigenvalues have beta = 0, and their rounding must not count as a gap.
    const double rounding = 1e-12 * eigenvalues.cwiseAbs().maxCoeff();
    for (Index rank = most; rank > least; --rank) {
        const EdgeFit fit = fit_edge(eigenvalues, rank);
        if (eigenvalues[rank - 1] - fit.edge > clearance * fit.unit + rounding) {
            return rank;
        }
    }
    return 0;
}

}  // namespace

Index greatest_rank_tried(Index eigenvalues) {
    return std::min(greatest_chosen_rank, eigenvalues / 4);
}

double edge_clearance(const Vector& eigenvalues, Index rank) {
    const EdgeFit fit = fit_edge(eigenvalues, rank);
    return (eigenvalues[rank - 1] - fit.edge) /
           (least_clearance * fit.unit + 1e-12 * eigenvalues.cwiseAbs().maxCoeff());
}

SpikeCount count_spikes(const Vector& eigenvalues, SpikeRules rules) {
    const Index size = std::max(eigenvalues.size(), rules.size);
    SpikeCount count;
    if (rules.gap_level) {
        count.test = test_for_spike(eigenvalues, *rules.gap_level);
        count.clear = count.test.outliers;
    }
    if (!rules.edge) {
        while (count.clear > 1 && count.clear < std::min(greatest_chosen_rank, size / 5) &&
               test_for_spike(eigenvalues.tail(size - count.clear),
                              std::min(rules.gap_level.value_or(0), next_gap_level))
                       .outliers > 0) {
            ++count.clear;
        }
    }
    count.rank = count.clear;
    if (rules.edge && size >= fewest_eigenvalues_for_rank) {
        const Index most = greatest_rank_tried(size);
        Index clear = largest_clear_rank(eigenvalues, most,
                                         rules.distant ? std::min(size / 2, rules.most) : 0,
                                         2 * least_clearance);
        clear = clear > 0 ? clear
                          : largest_clear_rank(eigenvalues, 0, std::min(most, rules.most),
                                               least_clearance);
        count.edge = fit_edge(eigenvalues, clear).edge;
        count.clear = std::max(clear, std::min<Index>(count.clear, 1));
        count.rank = std::min(count.clear, most);
        count.capped = clear >= most;
    }
    return count;
}

}  // namespace structpca
