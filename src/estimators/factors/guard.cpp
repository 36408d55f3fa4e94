#include "estimators/factors/guard.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"

namespace structpca {
namespace {

/// A candidate whose unit vectors are this near to dependent has lost a direction.
constexpr double least_span_eigenvalue = 1e-8;

/// The sum of squares of each column that the span of `vectors` explains.
Vector explained_by(const BlockOperator& table, Matrix vectors) {
    for (Index c = 0; c < vectors.cols(); ++c) {
        vectors.col(c).normalize();
    }
    const Matrix coordinates =
        product(table.times(Side::column, vectors), whitening_of(vectors, least_span_eigenvalue));
    return coordinates.rowwise().squaredNorm();
}

}  // namespace

Factors fit_factors(Spectrum& spectrum, Index reported, const FactorOptions& options) {
    const Index components = reported + spare_components;
    const Sides<Matrix> top = spectrum.top(components);
    // Centring takes one dimension from the rows.
    const Index rows = top.row.rows() - 1;
    const Index columns = top.column.rows();
    return iterate_factors(
        spectrum,
        learn_factor_laws(spectrum.eigenvalues().head(components), spectrum.bulk(components),
                          rows <= columns ? Side::row : Side::column,
                          static_cast<double>(std::max(rows, columns))),
        options);
}

Matrix along_top(const Factors& factors, Candidate candidate, Side side, Index count) {
    const auto top = factors.top[side].leftCols(count);
    if (candidate.iterations == 0) {
        const Vector squares = static_cast<double>(top.rows()) * factors.laws.side[side].overlap;
        return Vector(squares.head(count).cwiseSqrt()).asDiagonal();
    }
    const Matrix& mean = factors.iterates[side][candidate.iterations - 1].mean;
    return product(top.transpose(), factors.gains[side].asDiagonal() * mean.leftCols(count));
}

Matrix candidate_vectors(const Factors& factors, Candidate candidate, Side side, Index count) {
    Matrix vectors =
        product(factors.top[side].leftCols(count), along_top(factors, candidate, side, count));
    for (Index c = 0; c < count; ++c) {
        for (Index i = 0; i < vectors.rows(); ++i) {
            vectors(i, c) *=
                (1 - candidate.step) *
                linear_share(factors.gains[side][i], factors.laws.side[side].overlap[c]);
        }
    }
    if (candidate.iterations > 0) {
        vectors +=
            candidate.step * factors.iterates[side][candidate.iterations - 1].mean.leftCols(count);
    }
    return vectors;
}

Verdict try_on_held_out(Spectrum& trial, const BlockOperator& held_out, Index reported,
                        FactorOptions options, const Matrix& baseline) {
    if (trial.count() < reported + 2 * spare_components ||
        trial.known() < reported + spare_components) {
        return {};
    }
    options.trial = true;
    const Factors factors = fit_factors(trial, reported, options);
    Verdict verdict;
    const auto explained_as = [&](Candidate candidate) {
        return explained_by(held_out,
                            factors.gains.row.asDiagonal() *
                                candidate_vectors(factors, candidate, Side::row, reported));
    };
    Vector best = explained_as(verdict.best);
    const Vector plain = baseline.size() > 0 ? explained_by(held_out, baseline) : best;
    for (int iterations = 1; iterations <= options.iterations; ++iterations) {
        for (const double step : {0.5, 1.0}) {
            Vector explained = explained_as({iterations, step});
            if (explained.sum() > best.sum()) {
                verdict.best = {iterations, step};
                best.swap(explained);
            }
        }
    }
    // Columns that PCA's span misses altogether, as in a diagonal table, can judge nothing.
    if (plain.sum() <= 1e-9 * best.sum()) {
        return {};
    }
    // The standard error of a ratio of two sums over the columns.
    const auto count = static_cast<double>(plain.size());
    const double ratio = best.sum() / plain.sum();
    verdict.gain = ratio - 1;
    verdict.gain_error =
        (best - ratio * plain).norm() * std::sqrt(count / (count - 1)) / plain.sum();
    return verdict;
}

}  // namespace structpca
