#include "structpca/estimators/potential_fit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <vector>

#include "estimators/blind/tuning.hpp"
#include "numerics/lapack.hpp"

namespace structpca {
namespace {

double kolmogorov_distance(const Vector& decreasing, const NoiseLaw& noise) {
    const auto count = static_cast<double>(decreasing.size());
    double distance = 0;
    double above = 0.5;
    for (const double value : decreasing) {
        const double below = noise.cdf(std::clamp(value, noise.lower_edge(), noise.upper_edge()));
        distance = std::max(distance, std::abs(1 - above / count - below));
        above += 1;
    }
    return distance;
}

/// Whether a moment of the standardised bulk is within four standard errors of the law's, or too
/// close to it to matter.
bool moment_agrees(const Eigen::ArrayXd& bulk, const NoiseLaw& noise, int order) {
    const Quadrature rule = noise.quadrature(64);
    double expected = 0;
    for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
        expected += rule.weights[i] * std::pow(rule.nodes[i], order);
    }
    const double moment = bulk.pow(order).mean();
    // An eigenvalue also acts on the moment through the mean and the variance.
    const Eigen::ArrayXd influence = bulk.pow(order) - moment -
                                     order * bulk.pow(order - 1).mean() * bulk -
                                     order * moment * (bulk.square() - 1) / 2;
    const double error = std::sqrt(influence.square().mean() / static_cast<double>(bulk.size()));
    return std::abs(moment - expected) < 0.02 + 4 * error;
}

/// Whether V falls below V(0) far from the bulk. Its law would then sit there instead.
bool has_distant_well(const Vector& slope) {
    const Index last = slope.size() - 1;
    const double reach = 1 + slope.cwiseAbs().maxCoeff() / slope[last];  // Bounds the roots of V'.
    for (int step = 0; step < 1000 && 4 * std::pow(1.05, step) < reach; ++step) {
        for (const double side : {-4.0, 4.0}) {
            const double y = side * std::pow(1.05, step);
            double potential = 0;
            for (Index power = last; power >= 0; --power) {
                potential = y * (potential + slope[power] / static_cast<double>(power + 1));
            }
            if (potential < 0) {
                return true;
            }
        }
    }
    return false;
}

/// Empty unless this V holds the eigenvalues on one interval, where the bulk is.
std::optional<NoiseLaw> law_of_slope(const Vector& coefficients) {
    if (has_distant_well(coefficients)) {
        return std::nullopt;
    }
    const std::vector<double> slope(coefficients.begin(), coefficients.end());
    try {
        return NoiseLaw::from_polynomial(fmt::format("polynomial:{:.6g}", fmt::join(slope, ":")),
                                         slope);
    } catch (const std::invalid_argument&) {
        return std::nullopt;
    }
}

/// (B13), whose matrix is the moments' Hankel matrix.
std::optional<NoiseLaw> solve_loop_equations(const Vector& bulk, int degree) {
    Vector moments(2 * degree + 1);
    Eigen::ArrayXd power = Eigen::ArrayXd::Ones(bulk.size());
    for (double& moment : moments) {
        moment = power.mean();
        power *= bulk.array();
    }
    Matrix hankel(degree + 1, degree + 1);
    Matrix sides = Matrix::Zero(degree + 1, 2);
    for (int j = 0; j <= degree; ++j) {
        hankel.col(j) = moments.segment(j, degree + 1);
        sides(j, 0) = moments.head(j).dot(moments.head(j).reverse());
    }
    sides(degree, 1) = 1;
    const lapack_int size = degree + 1;
    if (LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', size, 2, hankel.data(), size, sides.data(), size) !=
        0) {
        return std::nullopt;
    }
    const Vector slope = sides.col(0);
    std::optional<NoiseLaw> law = law_of_slope(slope);

    // A move along this direction changes the last coefficient and disturbs only the last equation.
    const Vector direction = sides.col(1);
    const double slight = 1e-3 / std::pow(bulk.cwiseAbs().maxCoeff(), degree);
    for (int step = 0; !law && step < 40; ++step) {
        const double last = std::max(slope[degree], 0.0) + slight * std::pow(1.3, step);
        law = law_of_slope(slope + (last - slope[degree]) / direction[degree] * direction);
    }
    return law;
}

const Vector& checked_bulk(const LearnedSpectrum& spectrum) {
    if (spectrum.bulk.size() == 0 || !spectrum.bulk.allFinite()) {
        throw std::invalid_argument("the spectrum needs a bulk of finite eigenvalues");
    }
    return spectrum.bulk;
}

}  // namespace

LawFit assess_law(const LearnedSpectrum& spectrum, const NoiseLaw& noise) {
    const Vector& bulk = checked_bulk(spectrum);
    if (kolmogorov_distance(bulk, noise) >
        blind_tuning::harmless_distance +
            blind_tuning::chance_distance / std::sqrt(static_cast<double>(bulk.size()))) {
        return LawFit::bad;
    }
    return moment_agrees(bulk, noise, 3) && moment_agrees(bulk, noise, 4) ? LawFit::good
                                                                          : LawFit::rough;
}

NoiseLaw learn_potential(const LearnedSpectrum& spectrum, int degree) {
    if (degree < 1 || degree > highest_learned_degree || degree % 2 == 0) {
        throw std::invalid_argument(
            fmt::format("the degree of V' must be odd and at most {}", highest_learned_degree));
    }
    const Vector& bulk = checked_bulk(spectrum);
    for (; degree > 1; degree -= 2) {
        if (const std::optional<NoiseLaw> law = solve_loop_equations(bulk, degree)) {
            return *law;
        }
    }
    return NoiseLaw::from_polynomial("polynomial:0:1", {0, 1});
}

}  // namespace structpca
