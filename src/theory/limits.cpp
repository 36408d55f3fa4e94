#include "structpca/theory/limits.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "evolution/state_evolution.hpp"
#include "theory/fixed_points.hpp"
#include "theory/suboptimal.hpp"

namespace structpca {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// The fixed point that the posterior sits at.
FixedPoint least_informative(const std::vector<FixedPoint>& points) {
    const auto least =
        std::min_element(points.begin(), points.end(), [](const auto& left, const auto& right) {
            return left.mutual_information < right.mutual_information;
        });
    return least == points.end() ? FixedPoint{no_value, no_value, no_value, no_value} : *least;
}

}  // namespace

bool is_gaussian(const Prior& prior) {
    return std::all_of(prior.components().begin(), prior.components().end(),
                       [](const Component& part) {
                           return part.mean == 0 && std::abs(part.variance - 1) < 1e-12;
                       });
}

bool is_constant(const Prior& prior) {
    return 1 - prior.mean() * prior.mean() <= 1e-14;
}

Limits limits_of_fixed_points(const std::vector<FixedPoint>& points) {
    const FixedPoint best = least_informative(points);
    return {.top_eigenvalue = no_value,
            .overlap = best.overlap,
            .mmse = best.mse,
            .mutual_information = best.mutual_information,
            .algorithmic_mse = points.empty() ? no_value : points.front().mse,
            .pca_mse = no_value,
            .fan_mse = no_value,
            .mismatched_mse = no_value,
            .column_overlap = best.column_overlap};
}

double least_informative_snr(double threshold,
                             const std::function<std::vector<FixedPoint>(double)>& points_at) {
    const auto informative = [&](double snr) {
        return least_informative(points_at(snr)).strength > 0;
    };
    double low = 0;
    double high = threshold;
    if (!informative(high)) {
        return high;
    }
    while (high - low > 1e-12 * threshold) {
        const double middle = (low + high) / 2;
        (informative(middle) ? high : low) = middle;
    }
    return high;
}

Limits limits(const SpikedModel& model) {
    const std::vector<Outlier> outliers = model.noise.outliers(model.snr);
    Limits result = limits_of_fixed_points(replica_fixed_points(model));
    result.top_eigenvalue = model.noise.upper_edge();
    double squares = 0;
    for (const Outlier& outlier : outliers) {
        result.top_eigenvalue = std::max(result.top_eigenvalue, outlier.position);
        squares += outlier.overlap * outlier.overlap;
    }
    result.pca_mse = pca_mse(model);
    result.outliers = static_cast<int>(outliers.size());
    if (const std::optional<Outlier> best = model.noise.best_outlier(model.snr)) {
        result.best_outlier = best->position;
        result.best_overlap = best->overlap;
    }
    if (model.noise.has_series()) {
        result.fan_mse = fan_mse(model);
        result.mismatched_mse = mismatched_mse(model);
    }
    if (outliers.size() > 1 && is_gaussian(model.prior)) {
        // The posterior mean of x x^T is the sum of omega v v^T over the outliers, which
        // is as easy to compute as PCA.
        result.overlap = std::sqrt(squares);
        result.mmse = result.pca_mse - (squares - result.best_overlap * result.best_overlap) / 2;
        result.algorithmic_mse = result.mmse;
    }
    return result;
}

double information_threshold(const NoiseLaw& noise, const Prior& prior) {
    if (prior.mean() != 0) {
        // The mean points towards the signal, so any snr helps, unless nothing is left to learn.
        return is_constant(prior) ? no_value : 0;
    }
    return least_informative_snr(noise.first_threshold(), [&](double snr) {
        return replica_fixed_points({noise, prior, snr});
    });
}

}  // namespace structpca
