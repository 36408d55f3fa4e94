#include "structpca/estimators/detection.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <stdexcept>

#include "spectrum/gap_tuning.hpp"

namespace structpca {
namespace {

/// A bound on the work, not a tuned figure.
constexpr Index most_outliers = 50;

double edge_depth(double rank) {
    return std::cbrt(rank * rank);
}

bool eigenvalues_repel(const Vector& values, double resolution) {
    const Index count = values.size() - 2;
    if (count < blind_tuning::fewest_ratios) {
        return false;
    }
    double sum = 0;
    for (Index i = 0; i < count; ++i) {
        const double upper = values[i] - values[i + 1];
        const double lower = values[i + 1] - values[i + 2];
        sum += std::min(upper, lower) / std::max({upper, lower, resolution});
    }
    return sum > blind_tuning::repelling_ratio * static_cast<double>(count);
}

/// (B2): P[(y_1 - y_2) / (y_2 - y_k) > ratio] for independent eigenvalues. Given y_k, the depths to
/// the power 3/2 are k - 1 sorted uniforms, so the second has a Beta(2, k - 2) law and the first is
/// uniform below it.
double independent_tail(double ratio, Index k) {
    constexpr int steps = 400;
    const auto rest = static_cast<double>(k - 2);
    const double start = ratio / (1 + ratio);
    const double step = (1 - start) / steps;
    double sum = 0;
    for (int i = 0; i < steps; ++i) {
        const double second = start + (i + 0.5) * step;
        const double first = std::max(second - ratio * (1 - second), 0.0);
        sum +=
            first * std::sqrt(first * second) * std::pow(1 - second * std::sqrt(second), rest - 1);
    }
    return std::min(1.5 * rest * (rest + 1) * sum * step, 1.0);
}

/// (B2) for eigenvalues that repel.
double repelling_tail(double gap) {
    return std::exp(-std::pow(gap / blind_tuning::gap_scale, blind_tuning::gap_shape));
}

}  // namespace

SpikeTest test_for_spike(const Vector& eigenvalues, double level) {
    const Index n = eigenvalues.size();
    if (!eigenvalues.allFinite() ||
        !std::is_sorted(eigenvalues.begin(), eigenvalues.end(), std::greater<>())) {
        throw std::invalid_argument("eigenvalues must be finite, and in decreasing order");
    }
    if (!(level >= 0 && level <= 1)) {
        throw std::invalid_argument("the level of a test must lie in [0, 1]");
    }
    SpikeTest result;
    if (n < smallest_testable_size) {
        return result;
    }
    const double root = std::sqrt(static_cast<double>(n));
    const double resolution = std::max(
        16 * root * std::numeric_limits<double>::epsilon() * eigenvalues.cwiseAbs().maxCoeff(),
        std::numeric_limits<double>::min());
    const bool repelling = eigenvalues_repel(eigenvalues, resolution);
    const Index k = std::lround(root) + 2;
    const double units = edge_depth(static_cast<double>(k) - 0.5) - edge_depth(1.5);

    const Index gaps = std::clamp<Index>(n / 5, 1, most_outliers);
    for (Index i = 0; i < gaps; ++i) {
        const double width = eigenvalues[i] - eigenvalues[i + 1];
        if (width < 16 * resolution) {
            continue;
        }
        const double ratio =
            width / std::max(eigenvalues[i + 1] - eigenvalues[i + k - 1], resolution);
        const double gap = ratio * units;  // (B1)
        const double p_value = repelling ? repelling_tail(gap) : independent_tail(ratio, k);
        if (i == 0) {
            result = {p_value < level ? 1 : 0, gap, p_value};
        } else if (p_value < blind_tuning::later_gap_share * std::min(level, 0.05)) {
            result = {i + 1, gap * (eigenvalues[0] - eigenvalues[i + 1]) / width,
                      std::min(p_value, result.p_value)};
        }
    }
    return result;
}

}  // namespace structpca
