#include "analysis/table/uneven_noise.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/factors/factor_laws.hpp"
#include "numerics/matrix_product.hpp"
#include "spectrum/spike_count.hpp"

namespace structpca {
namespace {

/// Only noisy rows invent components. A very quiet one is mostly a few counts or a few observed
/// values, which would do so themselves if they were blown up.
constexpr double least_share_of_median_variance = 0.25;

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
};

SmoothFit fit_smoothly(Spectrum& svd) {
    const Vector& eigenvalues = svd.eigenvalues();
    const Index count =
        std::min(count_spikes(eigenvalues).rank + 2 * spare_components, svd.count() / 3);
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
Vector relative_variances(const Vector& residuals, const Vector& inflation, const Vector& squares) {
    Vector variances = residuals.cwiseProduct(inflation).cwiseMin(squares);
    Vector sorted = variances;
    std::nth_element(sorted.begin(), sorted.begin() + sorted.size() / 2, sorted.end());
    variances = variances.cwiseMax(std::max(
        least_share_of_median_variance * sorted[sorted.size() / 2], 1e-12 * squares.maxCoeff()));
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
    return relative_variances(squares + change.cwiseProduct(fitted).rowwise().sum(),
                              fit.inflation[side], squares);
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

std::optional<Sides<Vector>> find_uneven_noise(SplitTable& split, const Vector& column_squares) {
    const TableOperator& table = split.table();
    const SmoothFit fit = fit_smoothly(split.whole());
    const auto unweighted = [&](const Vector& squares, const Matrix& vectors,
                                const Vector& inflation) {
        return relative_variances(squares - product(vectors.cwiseAbs2(), fit.removed), inflation,
                                  squares);
    };
    Sides<Vector> variances{
        unweighted(table.sums(Side::row, Entries::squares), fit.vectors.row, fit.inflation.row),
        unweighted(column_squares, fit.vectors.column, fit.inflation.column)};
    if (!could_invent_components(variances.row, table.cols()) &&
        !could_invent_components(variances.column, table.rows())) {
        return std::nullopt;
    }
    // Unweighted, a few loud columns would decide each row's variance, and loud rows each column's.
    variances.row = reweighted_variances(table, fit, Side::row, variances.column);
    variances.column = reweighted_variances(table, fit, Side::column, variances.row);
    return variances;
}

TableOperator equalised(const TableOperator& table, const Sides<Vector>& variances) {
    // Under the old means, the noise of loud rows would be a component shared by the quiet ones.
    const Vector weights = variances.row.cwiseInverse();
    Transformed even = centred(table.values(), table.times(Side::column, weights / weights.sum()));
    even = scaled(std::move(even), Side::row, weights.cwiseSqrt());
    return table.with(scaled(std::move(even), Side::column, variances.column.array().rsqrt()));
}

}  // namespace structpca
