#include "estimators/factors/factor_laws.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <stdexcept>

#include "spectrum/stieltjes.hpp"

namespace structpca {
namespace {

/// The iteration divides by omega and by 1 - omega.
constexpr double least_factor_overlap = 1e-6;
constexpr double least_factor_miss = 1e-11;

constexpr double least_pair_determinant = 1e-9;

struct FactorOutlier {
    double strength;
    double short_overlap;
    double long_overlap;
};

/// (F3)
FactorOutlier measure_outlier(double eigenvalue, const Bulk& bulk, double aspect) {
    const double sigma = std::sqrt(eigenvalue);
    const Eigen::ArrayXd resolvent =
        (eigenvalue - bulk.values.array()).max(1e-9 * eigenvalue).inverse();
    const double a = sigma * bulk.mean_of(resolvent);
    const double b = aspect * a + (1 - aspect) / sigma;
    const double a_slope =
        bulk.mean_of(resolvent) - 2 * eigenvalue * bulk.mean_of(resolvent.square());
    const double b_slope = aspect * a_slope - (1 - aspect) / eigenvalue;
    const double overlap_per_transform = -2 * a * b / (a_slope * b + a * b_slope);
    const auto overlap = [&](double transform) {
        return std::clamp(transform * overlap_per_transform, least_factor_overlap,
                          1 - least_factor_miss);
    };
    return {1 / std::sqrt(a * b), overlap(a), overlap(b)};
}

/// Scales one component's precisions so that each side's variances sum to its 1 - omega (F5).
void restore_sum_rules(const Bulk& bulk, Index c, FactorLaws& laws) {
    SideLaw& u = laws.side[laws.short_side];
    SideLaw& v = laws.side[opposite(laws.short_side)];
    const auto uu = u.precision.col(c).array();
    const auto vv = v.precision.col(c).array();
    const Eigen::ArrayXd determinant =
        (uu * vv - laws.coupling.col(c).array().square()).max(least_pair_determinant);
    const double count = bulk.weights.sum();
    const double gain_u = bulk.mean_of(vv / determinant) / (1 - u.overlap[c]);
    const double gain_v =
        (count * bulk.mean_of(uu / determinant) + v.null_directions / v.null_precision[c]) /
        ((count + v.null_directions) * (1 - v.overlap[c]));
    // The floor on the determinant must hold for the matrices that the linear step inverts too.
    const Eigen::ArrayXd greatest = ((1 - 1e-12) * uu * vv - least_pair_determinant).sqrt();
    laws.coupling.col(c) =
        laws.coupling.col(c).array().min(greatest).max(-greatest) * std::sqrt(gain_u * gain_v);
    u.precision.col(c) *= gain_u;
    v.precision.col(c) *= gain_v;
    v.null_precision[c] *= gain_v;
}

}  // namespace

FactorLaws learn_factor_laws(const Vector& leading, Bulk bulk, Side short_side, double long_size) {
    const Index components = leading.size();
    const Index count = bulk.values.size();
    const double short_size = std::round(static_cast<double>(components) + bulk.weights.sum());
    if (components < 1 || count < 2 || !(bulk.values.minCoeff() > 0) || long_size < short_size) {
        throw std::invalid_argument(
            "a spectrum needs positive eigenvalues, two more than its components and no more than "
            "the long side's size");
    }
    const double unit = bulk.values[0];
    bulk.values /= unit;
    const double aspect = short_size / long_size;
    const Eigen::VectorXcd sums = stieltjes_sums(bulk, smoothing_widths(bulk));
    const double total = bulk.weights.sum();

    const SideLaw blank{Vector(components), Matrix(count, components), Vector::Ones(components)};
    FactorLaws laws{{blank, blank}, Vector(components), Matrix(count, components), short_side};
    SideLaw& u = laws.side[short_side];
    SideLaw& v = laws.side[opposite(short_side)];
    v.null_directions = long_size - short_size;
    for (Index c = 0; c < components; ++c) {
        const FactorOutlier outlier = measure_outlier(leading[c] / unit, bulk, aspect);
        const double theta = outlier.strength;
        laws.strength[c] = theta * std::sqrt(unit);
        u.overlap[c] = outlier.short_overlap;
        v.overlap[c] = outlier.long_overlap;
        v.null_precision[c] +=
            theta * theta * (1 - aspect) * bulk.mean_of(bulk.values.cwiseInverse());
        // (F4)
        for (Index i = 0; i < count; ++i) {
            const double sigma = std::sqrt(bulk.values[i]);
            const std::complex<double> a = sigma * sums[i] / total;
            const std::complex<double> x =
                theta * (aspect * a + (1 - aspect) / sigma) / std::sqrt(aspect);
            const std::complex<double> y = theta * a * std::sqrt(aspect);
            u.precision(i, c) = 1 + std::norm(x);
            v.precision(i, c) = 1 + std::norm(y);
            laws.coupling(i, c) = -(x + y).real();
        }
        restore_sum_rules(bulk, c, laws);
    }
    return laws;
}

SideLaw learn_additive_law(const Vector& eigenvalues, Index modelled,
                           std::vector<LearnedSpectrum>& spectra) {
    const Index bulk = eigenvalues.size() - modelled;
    SideLaw law{Vector(modelled), Matrix(bulk, modelled), Vector::Ones(modelled)};
    Vector alone = eigenvalues.tail(bulk + 1);
    for (Index c = 0; c < modelled; ++c) {
        alone[0] = eigenvalues[c];
        spectra.push_back(learn_spectrum(alone, 1));
        law.overlap[c] = spectra.back().overlap;
        law.precision.col(c) = empirical_phi(spectra.back());
    }
    return law;
}

SideLaw marginal_law(const FactorLaws& laws) {
    SideLaw law = laws.side.row;
    law.precision.array() -= laws.coupling.array().square() / laws.side.column.precision.array();
    return law;
}

}  // namespace structpca
