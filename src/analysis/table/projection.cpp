#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <stdexcept>

#include "analysis/table/caveats.hpp"
#include "numerics/matrix_product.hpp"
#include "priors/mixture_prior.hpp"

namespace structpca {
namespace {

/// A row with less than this share of a component is not scaled up any further.
constexpr double least_coverage = 1e-3;

/// Rows whose coverage differs by less than this factor are denoised as equally noisy.
constexpr double coverage_step = 1.2;

/// Rows whose plain projections agree to this share of a typical one are the same row. It is a
/// hundred times their rounding, and too little for two of 10^5 rows to meet by chance.
constexpr double same_row_tolerance = 1e-11;

void check_projection(const TableProjection& fit) {
    const Index columns = fit.weights.rows();
    const Index size = fit.prior_means.rows();
    const Index count = fit.prior_weights.size();
    const bool prior_fits =
        count == 0 ||
        (size > 0 && size <= fit.weights.cols() && fit.prior_means.cols() == count &&
         fit.prior_covariances.rows() == size * size && fit.prior_covariances.cols() == count &&
         fit.prior_weights.minCoeff() >= 0 && fit.prior_weights.sum() > 0);
    if (!prior_fits || columns == 0 || fit.column_mean.size() != columns ||
        fit.column_scale.size() != columns ||
        fit.to_scores.rows() != fit.weights.cols() + (count > 0 ? size : 0) + 1) {
        throw std::invalid_argument("the arrays of the fit do not belong together");
    }
    const double total = fit.column_mean.sum() + fit.column_scale.sum() + fit.weights.sum() +
                         fit.prior_weights.sum() + fit.prior_means.sum() +
                         fit.prior_covariances.sum() + fit.to_scores.sum();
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

/// A field that was scaled up by 1 / coverage has noise of that variance.
Matrix denoise_new_rows(const TableProjection& fit, const Matrix& fields, const Vector& coverage) {
    const Index size = fit.prior_means.rows();
    std::map<double, std::vector<Index>> groups;
    for (Index i = 0; i < fields.rows(); ++i) {
        groups[std::round(std::log(std::max(coverage[i], least_coverage)) /
                          std::log(coverage_step))]
            .push_back(i);
    }
    Matrix means(fields.rows(), size);
    for (const auto& [steps, members] : groups) {
        const double root = std::pow(coverage_step, steps / 2);
        Matrix rows(std::ssize(members), size);
        for (Index i = 0; i < rows.rows(); ++i) {
            rows.row(i) = root * fields.row(members[i]).head(size);
        }
        const MixturePrior prior{fit.prior_weights, root * fit.prior_means,
                                 root * root * fit.prior_covariances};
        rows = mixture_posterior(prior, rows, Matrix::Identity(size, size) / root).mean;
        for (Index i = 0; i < rows.rows(); ++i) {
            means.row(members[i]) = rows.row(i);
        }
    }
    return means;
}

void check_fitted_rows(const FittedRows& known, const TableProjection& fit) {
    const Index rank = fit.to_scores.cols();
    if (known.scores.cols() != rank || known.pca_scores.cols() != rank ||
        known.pca_loadings.cols() != rank || known.pca_scores.rows() != known.scores.rows() ||
        known.pca_loadings.rows() != fit.weights.rows() || !known.pca_scores.allFinite() ||
        !known.pca_loadings.allFinite()) {
        throw std::invalid_argument("the fitted rows do not belong to this fit");
    }
}

/// A fitted row's plain projection is its PCA score, whatever file it is read from.
void restore_fitted_rows(const FittedRows& known, const Matrix& plain, ProjectedRows& result) {
    const auto keys = known.pca_scores.col(0);
    // A first component that dwarfs the others must not set their tolerance.
    const Eigen::RowVectorXd tolerances =
        1e4 * same_row_tolerance * known.pca_scores.cwiseAbs2().colwise().mean().cwiseSqrt();
    const double tolerance = same_row_tolerance * std::sqrt(keys.cwiseAbs2().mean());
    std::vector<Index> order(keys.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return keys[a] < keys[b]; });
    for (Index i = 0; i < plain.rows(); ++i) {
        auto place = std::partition_point(order.begin(), order.end(), [&](Index row) {
            return keys[row] < plain(i, 0) - tolerance;
        });
        for (; place != order.end() && keys[*place] <= plain(i, 0) + tolerance; ++place) {
            // Weaker components are rounded more.
            const Eigen::RowVectorXd gaps =
                (known.pca_scores.row(*place) - plain.row(i)).cwiseAbs();
            if ((gaps.array() <= tolerances.array()).all()) {
                result.fitted_row[i] = *place;
                result.scores.row(i) = known.scores.row(*place);
                break;
            }
        }
    }
}

}  // namespace

ProjectedRows project_rows(const TableProjection& projection, const TableView& table,
                           const ColumnMatch& match, const FittedRows& known) {
    check_projection(projection);
    if (known.scores.size() > 0) {
        check_fitted_rows(known, projection);
    }
    const std::vector<Index> fitted =
        checked_match(match, shape_of(table).second, projection.weights.rows());
    std::vector<Index> matched;
    for (Index column = 0; column < std::ssize(fitted); ++column) {
        if (fitted[column] >= 0) {
            matched.push_back(column);
        }
    }
    TableOperator prepared(with_columns(Transformed(storage_of(table)), matched));
    const Vector totals = projection.counts ? take_as_counts(prepared) : Vector();
    Matrix weights(prepared.cols(), projection.weights.cols());
    Matrix loadings(prepared.cols(), known.scores.size() > 0 ? known.scores.cols() : 0);
    Vector means(prepared.cols());
    Vector factors(prepared.cols());
    for (Index j = 0; j < prepared.cols(); ++j) {
        const Index column = fitted[matched[j]];
        const bool flipped = !match.flipped.empty() && match.flipped[matched[j]];
        means[j] = flipped ? 2 - projection.column_mean[column] : projection.column_mean[column];
        factors[j] = (flipped ? -1 : 1) / projection.column_scale[column];
        weights.row(j) = projection.weights.row(column);
        if (loadings.cols() > 0) {
            loadings.row(j) = known.pca_loadings.row(column);
        }
    }
    prepared = prepared.with(
        scaled(centred(filled(prepared.values(), means), means), Side::column, factors));
    require_finite_columns(prepared, prepared.sums(Side::column, Entries::squares));

    const Index count = weights.cols();
    const Vector whole = projection.weights.colwise().squaredNorm();
    const Vector inverse = (whole.array() > 0).select(whole.cwiseInverse(), 0);
    const Matrix shares = weights.cwiseAbs2() * inverse.asDiagonal();
    Matrix covered = -prepared.times(Side::row, shares, Entries::missing);
    covered.rowwise() += shares.colwise().sum();
    const Matrix fields =
        prepared.times(Side::row, weights).cwiseQuotient(covered.cwiseMax(least_coverage));

    const auto used = static_cast<double>((whole.array() > 0).count());
    ProjectedRows result{product(fields, projection.to_scores.topRows(count)),
                         Vector::Ones(prepared.rows()), std::vector<Index>(prepared.rows(), -1)};
    if (used > 0) {
        result.coverage = (covered.rowwise().sum() / used).cwiseMax(0).cwiseMin(1);
    }
    result.scores.rowwise() += projection.to_scores.row(projection.to_scores.rows() - 1);
    if (projection.prior_weights.size() > 0) {
        add_product(result.scores, denoise_new_rows(projection, fields, result.coverage),
                    projection.to_scores.middleRows(count, projection.prior_means.rows()));
    }
    for (Index i = 0; i < totals.size(); ++i) {
        result.coverage[i] = totals[i] > 0 ? result.coverage[i] : 0;
    }
    if (const auto warning = projection.counts ? warning_of_logarithms(prepared) : std::nullopt) {
        result.doubts.push_back(*warning);
    }
    if (loadings.cols() > 0) {
        restore_fitted_rows(known, prepared.times(Side::row, loadings), result);
    }
    return result;
}

}  // namespace structpca
