#include "estimators/opening.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "evolution/state_evolution.hpp"
#include "model/laws/arguments.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"

namespace structpca {
namespace {

/// Y's eigenvalue in the stretch off the support where the model predicts this outlier.
std::optional<Anchor> anchor_near(const Outlier& nominal, const Observation& observation,
                                  const NoiseLaw& noise) {
    Interval gap{noise.lower_edge(), std::numeric_limits<double>::infinity()};
    for (const Interval& part : noise.support()) {
        if (part.lower < nominal.position) {
            gap.lower = part.upper;
        } else {
            gap.upper = std::min(gap.upper, part.lower);
        }
    }
    std::optional<Eigenpair> inner;
    if (std::isfinite(gap.upper)) {
        inner = observation.eigenpair_between(gap.lower, gap.upper);
    }
    const double value = inner ? inner->value : observation.top().value;
    if (!(value > gap.lower && value < gap.upper && noise.stieltjes(value) > 0)) {
        return std::nullopt;
    }
    const double snr = 1 / noise.stieltjes(value);  // (S3)
    for (const Outlier& measured : noise.outliers(snr)) {
        if (measured.position >= gap.lower && measured.position <= gap.upper) {
            return Anchor{nominal, snr, measured, std::move(inner)};
        }
    }
    return std::nullopt;
}

double snr_with(const std::optional<Anchor>& anchor, const SpikedModel& model) {
    return anchor ? anchor->snr : std::min(model.snr, model.noise.threshold());
}

}  // namespace

std::optional<Anchor> find_anchor(const Observation& observation, const SpikedModel& model) {
    check_snr(model.snr);
    if (!above_threshold(model)) {
        return std::nullopt;
    }
    std::vector<Outlier> outliers = model.noise.outliers(model.snr);
    std::stable_sort(outliers.begin(), outliers.end(),
                     [](const Outlier& a, const Outlier& b) { return a.overlap > b.overlap; });
    for (const Outlier& nominal : outliers) {
        if (std::optional<Anchor> anchor = anchor_near(nominal, observation, model.noise)) {
            return anchor;
        }
    }
    return std::nullopt;
}

// (S4), for the field (S2).
double sign_evidence(const ConstVectorRef& direction, const Prior& prior, double strength) {
    if (prior.symmetric()) {
        return 0;
    }
    const double scale =
        std::sqrt(static_cast<double>(direction.size()) * strength * (strength + 1));
    double advantage = 0;
    for (const double entry : direction) {
        advantage += prior.log_evidence(scale * entry, strength) -
                     prior.log_evidence(-scale * entry, strength);
    }
    return advantage;
}

bool has_outlier(const Observation& observation, const SpikedModel& model) {
    return find_anchor(observation, model).has_value();
}

double working_snr(const Observation& observation, const SpikedModel& model, bool from_outlier) {
    return from_outlier ? snr_with(find_anchor(observation, model), model) : model.snr;
}

Opening choose_opening(Observation& observation, const SpikedModel& model,
                       const RunOptions& options, const ConstVectorRef& top) {
    Opening opening{Opening::Kind::prior_mean, model, std::nullopt, 1, {}, model.prior.mean()};
    opening.precision = options.precision;
    std::optional<Anchor> anchor = find_anchor(observation, model);
    opening.model.snr = options.snr_from_outlier ? snr_with(anchor, model) : model.snr;
    if (anchor) {
        opening.outlier = options.snr_from_outlier ? anchor->measured : anchor->nominal;
        opening.inner = std::move(anchor->inner);
    }
    if (!anchor || !options.snr_from_outlier) {
        opening.anchor_phi = model.noise.phi(
            opening.model.snr, opening.inner ? opening.inner->value : observation.top().value);
    }

    if (options.schedule.informed) {
        if (options.informed_start.size() != observation.size() ||
            !options.informed_start.allFinite()) {
            throw std::invalid_argument(
                "an informed schedule needs a finite start of the matrix's size");
        }
        opening.kind = Opening::Kind::informed;
        opening.vector = options.informed_start;
        opening.alignment = std::sqrt(*options.schedule.informed);
        observation.to_working(opening.vector);
    } else if (opening.outlier) {
        opening.kind = Opening::Kind::eigenvector;
        Vector inner;
        if (opening.inner) {
            inner = opening.inner->vector;
            observation.to_signal(inner);
        }
        const double strength = opening.outlier->overlap / opening.outlier->miss;
        opening.sign =
            sign_evidence(opening.inner ? ConstVectorRef(inner) : top, model.prior, strength) < 0
                ? -1
                : 1;
    } else if (opening.alignment != 0) {
        opening.vector = Vector::Ones(observation.size());
        observation.to_working(opening.vector);
    }
    return opening;
}

Vector draw_informed_start(const ConstVectorRef& signal, double squared_overlap,
                           RandomStream random) {
    if (!(squared_overlap >= 0 && squared_overlap <= 1)) {
        throw std::invalid_argument("the informed start's squared overlap must lie in [0, 1]");
    }
    if (signal.size() == 0 || !(dot(signal, signal) > 0 && signal.allFinite())) {
        throw std::invalid_argument("the informed start needs a finite signal that is not zero");
    }
    Vector start = long_vector(signal.size());
    random.fill_normal({start.data(), static_cast<std::size_t>(start.size())});
    assign_sum(start, std::sqrt(squared_overlap), signal, std::sqrt(1 - squared_overlap), start);
    assign_scaled(start, std::sqrt(static_cast<double>(start.size()) / dot(start, start)), start);
    return start;
}

}  // namespace structpca
