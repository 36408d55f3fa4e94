#include "structpca/estimators/prior_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <stdexcept>
#include <vector>

#include "estimators/blind/tuning.hpp"

namespace structpca {
namespace {

/// Entries of the field that lie close enough together to be fitted as one.
struct FieldBin {
    double count = 0;
    double mean = 0;
    double variance = 0;
};

/// What a candidate is fitted to.
struct FieldSummary {
    std::vector<FieldBin> bins;  ///< Increasing.
    double size;
    double expected_noise;  ///< The noise's share of the field's power, 1 / (1 + s).

    /// The expectation counts as this many observations of pure noise.
    double confidence() const { return size * blind_tuning::spectral_confidence; }
};

/// A family of mixtures: some components centred on zero, and some that move.
struct MixtureShape {
    int zero_atoms;
    int centred_gaussians;
    int moving;
    bool moving_are_atoms;
    bool mirrored;  ///< Each moving component has a twin at minus its mean.

    int parameters() const {
        return zero_atoms + 2 * centred_gaussians + (moving_are_atoms ? 2 : 3) * moving - 2;
    }
};

constexpr std::array<MixtureShape, 19> mixture_shapes{{
    // Symmetric and discrete.
    {0, 0, 1, true, true},
    {1, 0, 1, true, true},
    {0, 0, 2, true, true},
    {1, 0, 2, true, true},
    // Symmetric and continuous, or sparse with continuous values.
    {0, 0, 1, false, true},
    {1, 0, 1, false, true},
    {1, 1, 0, false, true},
    {0, 2, 0, false, true},
    {1, 2, 0, false, true},
    // Asymmetric and discrete.
    {1, 0, 1, true, false},
    {0, 0, 2, true, false},
    {0, 0, 3, true, false},
    {0, 0, 4, true, false},
    {0, 0, 6, true, false},
    // Asymmetric and continuous.
    {0, 0, 1, false, false},
    {1, 0, 1, false, false},
    {0, 0, 2, false, false},
    {0, 0, 3, false, false},
    {0, 0, 5, false, false},
}};

/// One Gaussian of the field's own law, so that its variance includes the noise.
struct FieldComponent {
    double weight;
    double mean;
    double variance;
    bool atom;
    bool moves;
    bool mirrored;
};

struct FieldMixture {
    std::vector<FieldComponent> components;
    double noise = 1;
};

/// A component's share of the entries: their number, and their first two moments about its mean.
struct ComponentSums {
    double count = 0;
    double first = 0;
    double second = 0;
};

FieldSummary summarise_field(const ConstVectorRef& field, double expected_strength) {
    if (field.size() == 0 || !field.allFinite()) {
        throw std::invalid_argument("a field needs at least one entry, and all must be finite");
    }
    if (!(expected_strength >= 0) || std::isinf(expected_strength)) {
        throw std::invalid_argument("the expected strength must be finite and not negative");
    }
    FieldSummary summary{{}, static_cast<double>(field.size()), 1 / (1 + expected_strength)};
    // Bins keep their own mean and variance, so an atom narrower than a bin is still seen as such.
    const double width = std::max(std::sqrt(summary.expected_noise) / 4, 0.01);
    std::map<long, FieldBin> bins;
    for (const double value : field) {
        FieldBin& bin = bins[std::lround(value / width)];
        const double step = value - bin.mean;
        bin.count += 1;
        bin.mean += step / bin.count;
        bin.variance += (step * (value - bin.mean) - bin.variance) / bin.count;
    }
    for (const auto& entry : bins) {
        summary.bins.push_back(entry.second);
    }
    return summary;
}

/// The E step. Returns the log-likelihood ratio against N(0, 1), with the pull on the noise: (B5).
double assign_entries(const FieldSummary& field, const FieldMixture& mixture,
                      std::vector<ComponentSums>& sums) {
    struct Term {
        std::size_t component;
        double sign;
        double mean;
        double half_precision;
        double log_height;
        double share = 0;
    };
    std::vector<Term> terms;
    for (std::size_t k = 0; k < mixture.components.size(); ++k) {
        const FieldComponent& part = mixture.components[k];
        const double height = part.weight / std::sqrt(part.variance) / (part.mirrored ? 2 : 1);
        terms.push_back({k, 1, part.mean, 0.5 / part.variance, std::log(height)});
        if (part.mirrored) {
            terms.push_back({k, -1, part.mean, 0.5 / part.variance, std::log(height)});
        }
    }
    sums.assign(mixture.components.size(), {});
    const double ratio = field.expected_noise / mixture.noise;
    double objective = (field.size - field.confidence() * (ratio - 1 - std::log(ratio))) / 2;
    for (const FieldBin& bin : field.bins) {
        double peak = -std::numeric_limits<double>::infinity();
        for (Term& term : terms) {
            const double offset = term.sign * bin.mean - term.mean;
            term.share = term.log_height - term.half_precision * (offset * offset + bin.variance);
            peak = std::max(peak, term.share);
        }
        double total = 0;
        for (Term& term : terms) {
            term.share = term.share > peak - 40 ? std::exp(term.share - peak) : 0;
            total += term.share;
        }
        objective += bin.count * (peak + std::log(total));
        for (const Term& term : terms) {
            const double count = bin.count * term.share / total;
            const double offset = term.sign * bin.mean - term.mean;
            ComponentSums& sum = sums[term.component];
            sum.count += count;
            sum.first += count * offset;
            sum.second += count * (offset * offset + bin.variance);
        }
    }
    return objective;
}

/// The M step, under the constraint that no component is narrower than the noise.
void update_mixture(const FieldSummary& field, const std::vector<ComponentSums>& sums,
                    FieldMixture& mixture) {
    double pooled_count = field.confidence();
    double pooled_squares = pooled_count * field.expected_noise;
    for (std::size_t k = 0; k < sums.size(); ++k) {
        FieldComponent& part = mixture.components[k];
        const double count = std::max(sums[k].count, 1e-9);
        const double shift = part.moves ? sums[k].first / count : 0;
        part.weight = count / field.size;
        part.mean += shift;
        part.variance = std::max(sums[k].second / count - shift * shift, 0.0);
        if (part.atom || part.variance < mixture.noise) {
            pooled_count += count;
            pooled_squares += count * part.variance;
        }
    }
    mixture.noise = pooled_squares / pooled_count;
    for (FieldComponent& part : mixture.components) {
        part.variance = part.atom ? mixture.noise : std::max(part.variance, mixture.noise);
    }
}

/// Spreads the components over the field's range, so that rare large values get one too.
FieldMixture initial_mixture(const FieldSummary& field, const MixtureShape& shape) {
    const double noise = field.expected_noise;
    const double extreme = std::max(field.bins.back().mean, -field.bins.front().mean);
    const double margin = std::min(2.5 * std::sqrt(noise), 0.7 * extreme);
    const double high = (shape.mirrored ? extreme : field.bins.back().mean) - margin;
    const bool from_zero = shape.mirrored || shape.zero_atoms > 0;
    const double low = from_zero ? 0 : field.bins.front().mean + margin;

    FieldMixture mixture{{}, noise};
    if (shape.zero_atoms > 0) {
        mixture.components.push_back({1, 0, noise, true, false, false});
    }
    for (int k = 0; k < shape.centred_gaussians; ++k) {
        const double spread = k == 0 ? std::max(extreme * extreme / 4, 1.0) : 0.4;
        mixture.components.push_back({1, 0, noise + spread * (1 - noise), false, false, false});
    }
    const double spacing = (high - low) / std::max(shape.moving - (from_zero ? 0 : 1), 1);
    for (int k = 0; k < shape.moving; ++k) {
        const double spread = shape.moving_are_atoms ? 0 : spacing * spacing / 8;
        mixture.components.push_back(
            {1, high - k * spacing, noise + spread, shape.moving_are_atoms, true, shape.mirrored});
    }
    for (FieldComponent& part : mixture.components) {
        part.weight /= static_cast<double>(mixture.components.size());
    }
    return mixture;
}

/// Runs EM, and returns the objective of `assign_entries` at the mixture that it leaves.
double maximise_likelihood(const FieldSummary& field, FieldMixture& mixture) {
    std::vector<ComponentSums> sums;
    double objective = assign_entries(field, mixture, sums);
    for (int step = 0; step < 200; ++step) {
        update_mixture(field, sums, mixture);
        const double previous = objective;
        objective = assign_entries(field, mixture, sums);
        if (std::abs(objective - previous) < 2e-3) {
            break;
        }
    }
    return objective;
}

/// Takes the noise out of the field's law.
PriorFit deconvolve(const FieldMixture& mixture, double evidence) {
    std::vector<Component> components;
    double power = 0;
    for (const FieldComponent& part : mixture.components) {
        const double variance = part.variance - mixture.noise;
        power += part.weight * (part.mean * part.mean + variance);
        components.push_back({part.weight / (part.mirrored ? 2 : 1), part.mean, variance});
        if (part.mirrored) {
            components.push_back({part.weight / 2, -part.mean, variance});
        }
    }
    if (power < 1e-12) {
        return {Prior("gaussian", {{1, 0, 1}}), 0, 0, 0};
    }
    std::sort(components.begin(), components.end(),
              [](const Component& a, const Component& b) { return a.mean < b.mean; });
    return {Prior("learned", components), power / mixture.noise, std::sqrt(power) / mixture.noise,
            evidence};
}

}  // namespace

PriorFit learn_prior(const ConstVectorRef& field, double expected_strength) {
    const FieldSummary summary = summarise_field(field, expected_strength);
    const double price = blind_tuning::parameter_price * std::log(summary.size);
    FieldMixture best;
    double most = -std::numeric_limits<double>::infinity();
    for (const MixtureShape& shape : mixture_shapes) {
        FieldMixture mixture = initial_mixture(summary, shape);
        // (B5)
        const double evidence = maximise_likelihood(summary, mixture) - price * shape.parameters();
        if (evidence > most) {
            most = evidence;
            best = mixture;
        }
    }
    return deconvolve(best, most);
}

PriorFit fit_strength(const ConstVectorRef& field, double expected_strength, const Prior& prior) {
    const FieldSummary summary = summarise_field(field, expected_strength);
    std::vector<ComponentSums> sums;
    PriorFit best{prior, 0, 0, -std::numeric_limits<double>::infinity()};
    // The pull on the noise rules out anything beyond this grid.
    for (int step = -100; step <= 100; ++step) {
        const double strength = expected_strength * std::exp(0.01 * step);
        FieldMixture mixture{{}, 1 / (1 + strength)};
        const double power = strength * mixture.noise;
        for (const Component& part : prior.components()) {
            mixture.components.push_back({part.weight, std::sqrt(power) * part.mean,
                                          power * part.variance + mixture.noise, false, false,
                                          false});
        }
        const double evidence = assign_entries(summary, mixture, sums);
        if (evidence > best.evidence) {
            best.strength = strength;
            best.evidence = evidence;
        }
    }
    best.scale = std::sqrt(best.strength * (1 + best.strength));
    return best;
}

}  // namespace structpca
