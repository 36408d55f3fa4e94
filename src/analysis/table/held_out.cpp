#include "analysis/table/held_out.hpp"

#include <cmath>
#include <utility>

#include "analysis/factors/small_matrices.hpp"
#include "numerics/matrix_product.hpp"

namespace structpca {
namespace {

/// A candidate whose unit vectors are this near to dependent has lost a direction.
constexpr double least_span_eigenvalue = 1e-8;

/// The sum of squares of each column that the span of `vectors` explains.
Vector explained_by(const PreparedTable& table, Matrix vectors) {
    for (Index c = 0; c < vectors.cols(); ++c) {
        vectors.col(c).normalize();
    }
    const Matrix whitening =
        raised_power(product(vectors.transpose(), vectors), least_span_eigenvalue, -0.5);
    const Matrix coordinates = product(table.transposed_times(vectors), whitening);
    return coordinates.rowwise().squaredNorm();
}

}  // namespace

TableFactors fit_factors(TableSvd& svd, Index reported, const FactorOptions& options) {
    const Index components = reported + spare_components;
    const FactorSpectrum spectrum =
        learn_factor_spectrum(svd.eigenvalues(), components, svd.long_size());
    BothSides<SideBasis> bases = svd.bases(components);
    const bool wide = svd.rows_are_short();
    auto iterates = iterate_both_sides(spectrum, wide ? bases.rows : bases.columns,
                                       wide ? bases.columns : bases.rows, options);
    TableFactors factors{reported,
                         spectrum.strength,
                         {spectrum.short_side.overlap, spectrum.long_side.overlap},
                         {std::move(bases.rows.top), std::move(bases.columns.top)},
                         {std::move(iterates[0]), std::move(iterates[1])}};
    if (!wide) {
        factors.overlap.rows.swap(factors.overlap.columns);
        factors.iterates.rows.swap(factors.iterates.columns);
    }
    return factors;
}

Matrix candidate_vectors(const TableFactors& factors, Candidate candidate, bool of_rows) {
    const Index count = factors.reported;
    const auto top = factors.top.of(of_rows).leftCols(count);
    if (candidate.iterations == 0) {
        const Vector squares =
            static_cast<double>(top.rows()) * factors.overlap.of(of_rows).head(count);
        return top * squares.cwiseSqrt().asDiagonal();
    }
    const auto mean = factors.iterates.of(of_rows)[candidate.iterations - 1].mean.leftCols(count);
    const Matrix along_top = (1 - candidate.step) * product(top.transpose(), mean);
    Matrix vectors = candidate.step * mean;
    add_product(vectors, top, along_top);
    return vectors;
}

Verdict try_on_held_out(TableSvd& trial, const PreparedTable& held_out, Index reported,
                        FactorOptions options, const Matrix& baseline) {
    if (trial.count() < reported + 2 * spare_components) {
        return {};
    }
    options.unwanted_last = trial.rows_are_short() ? 1 : 0;
    const TableFactors factors = fit_factors(trial, reported, options);
    Verdict verdict;
    Vector best = explained_by(held_out, candidate_vectors(factors, verdict.best, true));
    const Vector plain = baseline.size() > 0 ? explained_by(held_out, baseline) : best;
    for (int iterations = 1; iterations <= options.iterations; ++iterations) {
        for (const double step : {0.5, 1.0}) {
            Vector explained =
                explained_by(held_out, candidate_vectors(factors, {iterations, step}, true));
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
