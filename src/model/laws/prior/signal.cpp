#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "model/laws/prior/component_counts.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"
#include "structpca/model/instance.hpp"

namespace structpca {
namespace {

/// A component drawn in proportion to its share of E X^2, so never the atom at 0.
const Component& non_zero_component(const Prior& prior, RandomStream& random) {
    double left = random.uniform();
    const Component* chosen = prior.components().data();
    for (const Component& c : prior.components()) {
        const double power = c.weight * (c.mean * c.mean + c.variance);
        if (left > 0 && power > 0) {
            chosen = &c;
        }
        left -= power;
    }
    return *chosen;
}

void draw_entries(const Component& component, std::span<double> entries, RandomStream& random) {
    if (component.variance == 0) {
        std::fill(entries.begin(), entries.end(), component.mean);
        return;
    }
    random.fill_normal(entries);
    for (double& entry : entries) {
        entry = component.mean + std::sqrt(component.variance) * entry;
    }
}

}  // namespace

std::vector<Index> component_counts(std::span<const double> weights, Index n, SignalKind kind,
                                    RandomStream& random) {
    std::vector<double> bounds(weights.size());
    std::partial_sum(weights.begin(), weights.end(), bounds.begin());
    bounds.back() = 1;
    std::vector<Index> counts(bounds.size(), 0);
    if (kind == SignalKind::iid) {
        for (Index i = 0; i < n; ++i) {
            ++counts[std::upper_bound(bounds.begin(), bounds.end(), random.uniform()) -
                     bounds.begin()];
        }
        return counts;
    }
    const double offset = random.uniform();
    Index given = 0;
    for (std::size_t k = 0; k < counts.size(); ++k) {
        const auto total = static_cast<Index>(bounds[k] * static_cast<double>(n) + offset);
        counts[k] = std::min(total, n) - given;
        given += counts[k];
    }
    return counts;
}

Vector draw_signal(const Prior& prior, Index n, SignalKind kind, RandomStream random) {
    if (n < 1) {
        throw std::invalid_argument("a signal needs at least one entry");
    }
    Vector signal = long_vector(n);
    const std::span<double> entries(signal.data(), n);
    std::vector<double> weights(prior.components().size());
    std::ranges::transform(prior.components(), weights.begin(), &Component::weight);
    const std::vector<Index> counts = component_counts(weights, n, kind, random);
    Index begin = 0;
    for (std::size_t k = 0; k < counts.size(); ++k) {
        draw_entries(prior.components()[k], entries.subspan(begin, counts[k]), random);
        begin += counts[k];
    }
    if (dot(signal, signal) == 0) {
        draw_entries(non_zero_component(prior, random), entries.first(1), random);
    }
    if (counts.size() > 1) {
        random.shuffle(entries);
    }
    assign_scaled(signal, std::sqrt(static_cast<double>(n) / dot(signal, signal)), signal);
    return signal;
}

Score score(const ConstVectorRef& signal, const ConstVectorRef& estimate) {
    if (signal.size() != estimate.size()) {
        throw std::invalid_argument("the signal and the estimate must have the same length");
    }
    // With u = along x + r and r orthogonal to x, the error is a sum of terms that are positive.
    const auto n = static_cast<double>(signal.size());
    const PairProducts products = pair_products(signal, estimate);
    const double power = products.first / n;
    if (!(power > 0 && std::isfinite(power))) {
        throw std::invalid_argument("the signal must be finite and not zero");
    }
    const double along = products.mixed / (n * power);
    if (!std::isfinite(along)) {
        throw std::invalid_argument("the estimate must be finite");
    }
    const double across = squared_distance(estimate, signal, along) / n;
    const double aligned = along * along * power;
    const double deficit = (1 - along) * (1 + along) * power;
    return {(deficit * deficit + across * (2 * aligned + across)) / 2,
            aligned > 0 ? std::sqrt(aligned / (aligned + across)) : 0};
}

}  // namespace structpca
