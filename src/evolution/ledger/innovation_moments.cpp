#include "evolution/ledger/innovation_moments.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

namespace structpca {
namespace {

/// A trapezoid rule for the standard normal law.
struct NormalGrid {
    double frequency;  ///< 2 pi over the spacing.
    Quadrature rule;
};

/// From coarse to fine.
const std::vector<NormalGrid>& normal_grids() {
    static const std::vector<NormalGrid> grids = [] {
        std::vector<NormalGrid> result;
        for (const int half : {9, 12, 16, 22, 30, 42, 60}) {
            const double spacing = 7.2 / half;
            Quadrature rule;
            for (int i = -half; i <= half; ++i) {
                rule.nodes.push_back(i * spacing);
                rule.weights.push_back(std::exp(-i * spacing * i * spacing / 2));
            }
            result.push_back({2 * std::numbers::pi / spacing, rule});
        }
        return result;
    }();
    return grids;
}

/// Whether each pole's share of the rule's error, for the given Gaussian, is under exp(-28).
bool resolves(const NormalGrid& grid, double mean, double deviation, const Poles& poles) {
    return std::all_of(poles.begin(), poles.end(), [&](const std::complex<double>& pole) {
        const double along = (pole.real() - mean) / deviation;
        const double across = std::min(pole.imag() / deviation, grid.frequency);
        return (along * along - across * across) / 2 + grid.frequency * across > 28;
    });
}

/// Appends a rule for one Gaussian field. The tabulated rules cost no exponentials, and nearly
/// always suffice.
void append_gaussian_rule(double mean, double deviation, const Poles& poles, Quadrature& rules) {
    const auto grid = std::find_if(
        normal_grids().begin(), normal_grids().end(),
        [&](const NormalGrid& candidate) { return resolves(candidate, mean, deviation, poles); });
    const bool tabulated = grid != normal_grids().end();
    Quadrature panels;
    if (!tabulated) {
        field_quadrature(std::array{Component{1, mean, deviation * deviation}}, poles, false,
                         panels);
    }
    const Quadrature& rule = tabulated ? grid->rule : panels;
    const auto first = std::ssize(rules.nodes);
    rules.nodes.insert(rules.nodes.end(), rule.nodes.begin(), rule.nodes.end());
    rules.weights.insert(rules.weights.end(), rule.weights.begin(), rule.weights.end());
    if (tabulated) {
        std::for_each(rules.nodes.begin() + first, rules.nodes.end(),
                      [&](double& node) { node = mean + deviation * node; });
    }
}

/// Replaces each mean by the innovation's average over a Gaussian field around it.
void smooth_innovation(const Prior& prior, const ScalarInnovation& innovation, double deviation,
                       std::vector<double>& means) {
    // Enough fields to fill the denoiser's vectors, and too few for it to start threads.
    constexpr std::size_t batch = 1024;
    Quadrature rules;
    std::vector<std::size_t> ends;
    for (std::size_t done = 0; done < means.size();) {
        rules.nodes.clear();
        rules.weights.clear();
        ends.clear();
        for (std::size_t i = done; i < means.size() && rules.nodes.size() < batch; ++i) {
            append_gaussian_rule(means[i], deviation, innovation.poles, rules);
            ends.push_back(rules.nodes.size());
        }
        prior.denoise(rules.nodes, innovation.strength, rules.nodes);
        std::size_t node = 0;
        for (const std::size_t end : ends) {
            double sum = 0;
            double mass = 0;
            for (; node < end; ++node) {
                sum += rules.weights[node] * rules.nodes[node];
                mass += rules.weights[node];
            }
            means[done] = sum / mass - innovation.mmse * means[done];
            ++done;
        }
    }
}

/// The mean product given X's component, in which the two fields are jointly Gaussian.
double component_product(const Prior& prior, const Component& part, const ScalarInnovation& first,
                         const ScalarInnovation& second, double correlation) {
    const double root_first = std::sqrt(first.strength);
    const double root_second = std::sqrt(second.strength);
    const double roots = root_first * root_second;
    const double widening = 1 + first.strength * part.variance;
    const double first_mean = first.strength * part.mean;
    const double second_mean = second.strength * part.mean;

    // Given the first field, the second has this slope and this deviation.
    const double slope =
        root_second * (roots * part.variance + correlation) / (root_first * widening);
    const double apart = std::pow(root_first - root_second, 2) + 2 * roots * (1 - correlation);
    const double spread = (1 - correlation) * (1 + correlation) + part.variance * apart;
    const double deviation = root_second * std::sqrt(std::max(spread / widening, 1e-40));

    Poles poles = first.poles;
    if (std::abs(slope) > 1e-100) {
        for (const std::complex<double>& pole : second.poles) {
            poles.emplace_back(first_mean + (pole.real() - second_mean) / slope,
                               std::max(pole.imag(), 2.5 * deviation) / std::abs(slope));
        }
    }
    Quadrature rule;
    field_quadrature(std::array{Component{1, first_mean, first.strength * widening}}, poles,
                     prior.symmetric() && part.mean == 0, rule);

    std::vector<double> estimates(rule.nodes.size());
    prior.denoise(rule.nodes, first.strength, estimates);
    std::vector<double> partners(rule.nodes.size());
    std::transform(rule.nodes.begin(), rule.nodes.end(), partners.begin(),
                   [&](double field) { return second_mean + slope * (field - first_mean); });
    smooth_innovation(prior, second, deviation, partners);

    double sum = 0;
    double mass = 0;
    for (std::size_t i = 0; i < estimates.size(); ++i) {
        sum += rule.weights[i] * (estimates[i] - first.mmse * rule.nodes[i]) * partners[i];
        mass += rule.weights[i];
    }
    return sum / mass;
}

}  // namespace

double innovation_product(const Prior& prior, const ScalarInnovation& first,
                          const ScalarInnovation& second, double correlation) {
    double sum = 0;
    for (const Component& part : prior.components()) {
        // In a symmetric prior, a component and its mirror image contribute alike.
        const bool mirrored = prior.symmetric() && part.mean != 0;
        if (!mirrored || part.mean > 0) {
            sum += (mirrored ? 2 : 1) * part.weight *
                   component_product(prior, part, first, second, correlation);
        }
    }
    return sum;
}

}  // namespace structpca
