#include "analysis/table/evening/uneven_noise.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/factors/factor_laws.hpp"
#include "numerics/matrix_product.hpp"
#include "spectrum/spike_count.hpp"

namespace structpca {
namespace {

/// Only noisy rows invent components. A very quiet one is mostly a few counts or a few observed
/// values, which would do so themselves if they were blown up.
constexpr Sides<double> least_share_of_median_variance{0.1, 0.25};

/// A residual is a difference of sums of squares, and this keeps eight of their digits.
constexpr double least_share_left = 1e-4;

/// The smooth fit U diag(w sigma) V^T, where w falls from 1 for a strong component to 0 at the
/// bulk.
struct SmoothFit {
    Sides<Matrix> vectors;
    Vector values;  ///< w sigma

    /// 1 / (1 - h)^2 for the leverage h, which turns a squared residual into the one that the row
    /// would have if it were left out of the fit. A row that is a component all by itself thus
    /// keeps its whole variance as noise.
    Sides<Vector> inflation;
    Vector removed;  ///< sigma^2 less the residual's squared singular value.
    Sides<Vector> expected{};
};

SmoothFit fit_smoothly(Spectrum& svd) {
    const Vector& eigenvalues = svd.eigenvalues();
    const Index count =
        std::min(svd.spikes().rank + 2 * spare_components, std::min(svd.count() / 3, svd.known()));
    const Vector left =
        (eigenvalues[count] / eigenvalues.head(count).array()).max(least_share_left);
    const Vector taken = 1 - left.array();
    SmoothFit fit{svd.top(count),
                  taken.cwiseProduct(eigenvalues.head(count).cwiseSqrt()),
                  {},
                  eigenvalues.head(count).array() * (1 - left.array().square())};
    const auto inflation = [&](const Matrix& vectors) -> Vector {
        const Vector leverage = product(vectors.cwiseAbs2(), taken);
        return (1 - leverage.array()).square().inverse();
    };
    fit.inflation = {inflation(fit.vectors.row), inflation(fit.vectors.column)};
    return fit;
}

/// Leave-one-out residuals, kept between a floor and the sums of squares that they are part of.
Vector relative_variances(const Vector& residuals, const Vector& squares, const SmoothFit& fit,
                          Side side) {
    Vector variances = residuals.cwiseProduct(fit.inflation[side])
                           .cwiseMin(squares)
                           .cwiseQuotient(fit.expected[side]);
    Vector sorted = variances;
    std::nth_element(sorted.begin(), sorted.begin() + sorted.size() / 2, sorted.end());
    variances = variances.cwiseMax(
        std::max(least_share_of_median_variance[side] * sorted[sorted.size() / 2],
                 1e-12 * squares.maxCoeff()));
    return variances / variances.mean();
}

/// One side's variances, from residuals that are weighted by the other side's.
Vector reweighted_variances(const TableOperator& table, const SmoothFit& fit, Side side,
                            const Vector& other_variances) {
    const Matrix& own = fit.vectors[side];
    const Matrix& other = fit.vectors[opposite(side)];
    const Vector weights = other_variances.cwiseInverse();
    const Matrix weighted = weights.asDiagonal() * other;
    const Matrix fitted = own * fit.values.asDiagonal();
    const Matrix overlaps = product(other.transpose(), weighted);
    Matrix change = product(fitted, overlaps);
    change -= 2 * table.times(side, weighted);
    const Vector squares = table.times(side, weights, Entries::squares);
    return relative_variances(squares + change.cwiseProduct(fitted).rowwise().sum(), squares, fit,
                              side);
}

/// Among n rows of p entries, one of variance over 1 + sqrt(n / p) is an outlier of the spectrum,
/// and several at half that excess already blur its edge. The second term is what the greatest of
/// n equal variances exceeds 1 by in a sample. This is (F11).
bool could_invent_components(const Vector& variances, Index entries) {
    const auto count = static_cast<double>(variances.size());
    const double excess = 0.4 * std::sqrt(count) + 2 * std::sqrt(std::log(count));
    return variances.maxCoeff() > 1 + excess / std::sqrt(static_cast<double>(entries));
}

}  // namespace

std::optional<Sides<Vector>> find_uneven_noise(SplitTable& split, const Sides<Vector>& expected) {
    const TableOperator& table = split.table();
    SmoothFit fit = fit_smoothly(split.whole());
    fit.expected = expected;
    Sides<Vector> variances;
    for (const Side side : both_sides) {
        const Vector squares =
            side == Side::row ? table.sums(side, Entries::squares) : split.column_squares();
        variances[side] = relative_variances(
            squares - product(fit.vectors[side].cwiseAbs2(), fit.removed), squares, fit, side);
    }
    if (!could_invent_components(variances.row, table.cols()) &&
        !could_invent_components(variances.column, table.rows())) {
        return std::nullopt;
    }
    // Unweighted, a few loud columns would decide each row's variance, and loud rows each column's.
    // A side that proves even is left alone, since its weights would be sampling error.
    bool uneven = false;
    for (const Side side : {Side::row, Side::column, Side::row}) {
        variances[side] = reweighted_variances(table, fit, side, variances[opposite(side)]);
    }
    for (const Side side : both_sides) {
        if (could_invent_components(variances[side], table.size(opposite(side)))) {
            uneven = true;
        } else {
            variances[side].setOnes();
        }
    }
    if (!uneven) {
        return std::nullopt;
    }
    return variances;
}

}  // namespace structpca
