#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "analysis/table/placing/near_rows.hpp"
#include "analysis/table/placing/row_fields.hpp"
#include "analysis/table/stored_table.hpp"
#include "analysis/table/warnings/caveats.hpp"
#include "numerics/matrix_product.hpp"
#include "priors/mixture_prior.hpp"
#include "structpca/analysis/long_sparse.hpp"

namespace structpca {
namespace {

/// Whether an array that a fit may lack is absent, or has this shape.
bool absent_or(const ConstMatrixRef& array, Index rows, Index columns) {
    return array.size() == 0 || (array.rows() == rows && array.cols() == columns);
}

void check_projection(const TableProjection& fit) {
    const Index columns = fit.weights.rows();
    const Index size = fit.prior_means.rows();
    const Index count = fit.prior_weights.size();
    const bool prior_fits =
        count == 0 ||
        (size > 0 && size <= fit.weights.cols() && fit.prior_means.cols() == count &&
         fit.prior_covariances.rows() == size * size && fit.prior_covariances.cols() == count &&
         fit.prior_weights.minCoeff() >= 0 && fit.prior_weights.sum() > 0);
    const Index fields = fit.weights.cols();
    const Index sketches = fit.sketch_weights.cols();
    const Index rows = fit.row_sketches.rows();
    const bool additions_fit =
        absent_or(fit.to_unshrunk, fields + 1, fit.to_scores.cols()) &&
        absent_or(fit.column_offset, columns, 1) && absent_or(fit.column_weight, columns, 1) &&
        absent_or(fit.noise_variance, 1, 1) && absent_or(fit.sketch_weights, columns, sketches) &&
        absent_or(fit.row_sketches, fit.row_fields.rows(), sketches) &&
        absent_or(fit.row_fields, rows, fields);
    if (!prior_fits || !additions_fit || columns == 0 || fit.column_mean.size() != columns ||
        fit.column_scale.size() != columns ||
        fit.to_scores.rows() != fit.weights.cols() + (count > 0 ? size : 0) + 1) {
        throw std::invalid_argument("the arrays of the fit do not belong together");
    }
    const double total = fit.column_mean.sum() + fit.column_scale.sum() + fit.weights.sum() +
                         fit.prior_weights.sum() + fit.prior_means.sum() +
                         fit.prior_covariances.sum() + fit.to_scores.sum() + fit.to_unshrunk.sum() +
                         fit.column_offset.sum() + fit.column_weight.sum() +
                         fit.sketch_weights.sum() + fit.row_sketches.sum() + fit.row_fields.sum();
    if (!std::isfinite(total) || fit.column_scale.minCoeff() <= 0) {
        throw std::invalid_argument("the fit holds a value that is not finite, or a scale of 0");
    }
}

/// For each new column, its fitted one or -1.
std::vector<Index> checked_match(const ColumnMatch& match, Index columns, Index fitted_columns) {
    std::vector<Index> fitted = match.fitted;
    for (Index j = 0; match.fitted.empty() && j < fitted_columns; ++j) {
        fitted.push_back(j);
    }
    if (!match.flipped.empty() && match.flipped.size() != fitted.size()) {
        throw std::invalid_argument("a match must say of every column whether it is flipped");
    }
    if (std::ssize(fitted) != columns) {
        throw std::invalid_argument("the table has " + std::to_string(columns) +
                                    " columns, where " + std::to_string(fitted.size()) +
                                    " are expected");
    }
    std::vector<bool> taken(fitted_columns);
    for (const Index column : fitted) {
        if (column < -1 || column >= fitted_columns || (column >= 0 && taken[column])) {
            throw std::invalid_argument("each new column must match a fitted one of its own");
        }
        if (column >= 0) {
            taken[column] = true;
        }
    }
    if (std::find(taken.begin(), taken.end(), true) == taken.end()) {
        throw std::invalid_argument("no column matches one of the fit");
    }
    return fitted;
}

/// Both kinds of score for these fields. `gains` are the roots of the precisions at which they are
/// denoised.
ProjectedRows place_fields(const TableProjection& fit, const Matrix& fields, const Vector& gains) {
    const Index count = fields.cols();
    const auto affine = [&](const Matrix& map) {
        return Matrix(product(fields, map.topRows(count)).rowwise() + map.row(map.rows() - 1));
    };
    ProjectedRows placed{affine(fit.to_scores), {}, {}};
    Matrix variances = Matrix::Zero(fields.rows(), fit.to_scores.cols());
    if (const Index size = fit.prior_means.rows(); fit.prior_weights.size() > 0) {
        const FactorPosterior posterior =
            mixture_posterior({fit.prior_weights, fit.prior_means, fit.prior_covariances},
                              gains.asDiagonal() * fields.leftCols(size),
                              fit.to_scores.middleRows(count, size), {}, gains);
        placed.scores += posterior.mean;
        variances = posterior.variance;
    }
    if (fit.to_unshrunk.size() > 0) {
        placed.unshrunk_scores = affine(fit.to_unshrunk);
        // A linear estimate's error is its slope times the noise's variance. An estimate that goes
        // part of the way to the posterior mean has a share of each error.
        const Vector noise = fit.to_unshrunk.topRows(count).colwise().norm();
        const Vector linear = fit.to_scores.topRows(count).colwise().norm();
        const Vector steps =
            fit.to_scores.middleRows(count, fit.to_scores.rows() - count - 1).colwise().norm();
        variances *= Vector((steps.array() > 0).select(noise.cwiseQuotient(steps), 0)).asDiagonal();
        add_product(variances, gains.cwiseAbs2().cwiseInverse(),
                    noise.cwiseProduct(linear).transpose());
        placed.score_sd = variances.cwiseSqrt();
    }
    return placed;
}

/// No row is shrunk more than a complete fitted one, since it need not come from their population.
/// The noise that it has beyond that stays in its score.
ProjectedRows place_rows(const TableProjection& fit, const RowFields& rows, const Vector& gains) {
    ProjectedRows placed = place_fields(fit, rows.fields, gains);
    placed.coverage = rows.coverage;
    placed.fitted_row.assign(rows.fields.rows(), -1);
    if (fit.to_unshrunk.size() > 0) {
        const Vector noise = fit.to_unshrunk.topRows(rows.fields.cols()).colwise().squaredNorm();
        const Matrix excess =
            rows.variances - product(gains.cwiseAbs2().cwiseInverse(), noise.transpose());
        placed.score_sd = (placed.score_sd.cwiseAbs2() + excess.cwiseMax(0)).cwiseSqrt();
        placed.unshrunk_sd = rows.variances.cwiseSqrt();
        if (fit.noise_variance.hasNaN()) {
            placed.score_sd = placed.unshrunk_sd;
        }
    }
    return placed;
}

void check_fitted_rows(const FittedRows& known, const TableProjection& fit) {
    const Index rank = fit.to_scores.cols();
    if (known.scores.cols() != rank || known.pca_scores.cols() != rank ||
        known.pca_loadings.cols() != rank || known.pca_scores.rows() != known.scores.rows() ||
        known.pca_loadings.rows() != fit.weights.rows() || !known.pca_scores.allFinite() ||
        !known.pca_loadings.allFinite() ||
        !absent_or(fit.row_sketches, known.scores.rows(), fit.row_sketches.cols()) ||
        !absent_or(known.score_sd, known.scores.rows(), rank) ||
        !absent_or(known.unshrunk_scores, known.scores.rows(), rank) ||
        !absent_or(known.unshrunk_sd, known.scores.rows(), rank)) {
        throw std::invalid_argument("the fitted rows do not belong to this fit");
    }
}

/// Moves each row by its weight times what its fitted row would miss, were that placed as new.
void correct_near_rows(const TableProjection& fit, const FittedRows& known,
                       const std::vector<NearRow>& near, const Vector& gains,
                       ProjectedRows& result) {
    std::vector<Index> rows;
    std::vector<Index> fitted;
    for (const NearRow& row : near) {
        if (!row.same) {
            rows.push_back(row.row);
            fitted.push_back(row.fitted);
        }
    }
    ProjectedRows anew;
    if (!rows.empty()) {
        anew = place_fields(fit, fit.row_fields(fitted, Eigen::seqN(0, fit.row_fields.cols())),
                            gains(rows));
    }
    Index next = 0;
    for (const NearRow& row : near) {
        const auto correct = [&](Matrix& placed, const Matrix& stored, const Matrix* missed) {
            if (placed.size() == 0 || stored.size() == 0) {
                return;
            }
            auto own = placed.row(row.row);
            if (row.same) {
                own = stored.row(row.fitted);
            } else {
                own += row.weight * (stored.row(row.fitted) -
                                     (missed != nullptr ? missed->row(next).eval() : own.eval()));
            }
        };
        correct(result.scores, known.scores, &anew.scores);
        correct(result.unshrunk_scores, known.unshrunk_scores, &anew.unshrunk_scores);
        if (row.same) {
            correct(result.pca_scores, known.pca_scores, nullptr);
        }
        correct(result.score_sd, known.score_sd, nullptr);
        correct(result.unshrunk_sd, known.unshrunk_sd, nullptr);
        result.fitted_row[row.row] = row.same ? row.fitted : -1;
        next += row.same ? 0 : 1;
    }
}

}  // namespace

ProjectedRows project_rows(const TableProjection& projection, const TableView& table,
                           const ColumnMatch& match, const FittedRows& known) {
    return project_rows(projection, storage_of(table), match, known);
}

ProjectedRows project_rows(const TableProjection& projection, const LongSparseView& table,
                           const ColumnMatch& match, const FittedRows& known) {
    return project_rows(projection, storage_of(table), match, known);
}

ProjectedRows project_rows(const TableProjection& projection,
                           const std::shared_ptr<const Storage>& table, const ColumnMatch& match,
                           const FittedRows& known) {
    check_projection(projection);
    if (known.scores.size() > 0) {
        check_fitted_rows(known, projection);
    }
    const std::vector<Index> fitted =
        checked_match(match, table->size(Side::column), projection.weights.rows());
    std::vector<Index> matched;
    std::vector<Index> columns;
    for (Index column = 0; column < std::ssize(fitted); ++column) {
        if (fitted[column] >= 0) {
            matched.push_back(column);
            columns.push_back(fitted[column]);
        }
    }
    TableOperator prepared(with_columns(Transformed(table), matched));
    const bool has_holes = prepared.sums(Side::column, Entries::missing).sum() > 0;
    if (has_holes && projection.poisson) {
        throw std::invalid_argument(
            "it has missing values, and Pearson residuals need every count");
    }
    Vector means = projection.column_mean(columns);
    Vector factors = projection.column_scale(columns).cwiseInverse();
    // A fit does not say that it was of genotypes, but its scales do. A dropped column's is 1.
    const Vector misses = factors.cwiseProduct(means.unaryExpr(&binomial_scale)).array() - 1;
    if (!factors.isOnes(0) && (factors.array() == 1 || misses.array().abs() < 1e-9).all()) {
        require_alleles(prepared);
    }
    const bool counted = projection.counts || projection.poisson;
    const Vector totals =
        counted ? take_as_counts(prepared, projection.counts, means.sum()) : Vector();
    for (Index j = 0; !match.flipped.empty() && j < prepared.cols(); ++j) {
        if (match.flipped[matched[j]]) {
            means[j] = 2 - means[j];
            factors[j] = -factors[j];
        }
    }
    prepared = prepared.with(
        scaled(centred(filled(prepared.values(), means), means), Side::column, factors));
    require_finite_columns(prepared, prepared.sums(Side::column, Entries::squares));

    const RowFields rows = row_fields(prepared, projection, columns, has_holes, true);
    const Vector gains =
        rows.coverage.cwiseQuotient(rows.noise).cwiseSqrt().unaryExpr([](double gain) {
            return gain > 1 ? gain : 1;
        });
    ProjectedRows result = place_rows(projection, rows, gains);
    for (Index i = 0; i < totals.size(); ++i) {
        result.coverage[i] = totals[i] > 0 ? result.coverage[i] : 0;
    }
    if (const auto warning = counted ? warning_of_logarithms(prepared) : std::nullopt) {
        result.doubts.push_back(*warning);
    }
    if (known.scores.size() > 0) {
        result.pca_scores = prepared.times(
            Side::row, known.pca_loadings(columns, Eigen::seqN(0, known.scores.cols())));
        if (projection.poisson) {
            // The scale holds the root of the fit's mean total over a column's share.
            Index column = 0;
            const double share = projection.column_mean.maxCoeff(&column);
            const double mean_total = share / std::pow(projection.column_scale[column], 2);
            result.pca_scores =
                (totals / (means.sum() * mean_total)).cwiseSqrt().asDiagonal() * result.pca_scores;
        }
        correct_near_rows(projection, known,
                          projection.row_sketches.size() > 0
                              ? find_near_rows(projection, rows.sketches, rows.fields)
                              : find_same_rows(known.pca_scores, result.pca_scores),
                          gains, result);
    }
    return result;
}

}  // namespace structpca
