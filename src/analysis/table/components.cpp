#include "analysis/table/components.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"

namespace structpca {
namespace {

/// Keeps inverses finite where a factor is known exactly, or not at all.
constexpr double least_projection_eigenvalue = 1e-13;

/// A new row's field: the row times `weights` is its factors times N^(-1/2), plus white noise.
struct NewRowField {
    Matrix weights;
    Matrix whitening;    ///< N^(-1/2)
    Matrix unwhitening;  ///< N^(1/2)
};

NewRowField new_row_field(const Factors& factors, Candidate candidate) {
    const auto rows = static_cast<double>(factors.top.row.rows());
    const auto columns = static_cast<double>(factors.top.column.rows());
    const Vector& row_overlap = factors.laws.side.row.overlap;
    const Matrix means =
        candidate.iterations > 0
            ? factors.iterates.column[candidate.iterations - 1].mean
            : factors.top.column *
                  (columns * factors.laws.side.column.overlap).cwiseSqrt().asDiagonal();
    // (F12). A posterior mean E of the factors V has V^T E = E^T E, and a new row had no part in
    // it.
    const Matrix inverse =
        raised_power(product(means.transpose(), means), least_projection_eigenvalue * columns, -1) *
        (std::sqrt(rows * columns) * factors.laws.strength.cwiseInverse()).asDiagonal();
    const Matrix unbiased = product(means, inverse);
    // The noise of one entry, at the level that gives PCA's field the variance (1 - omega) / omega.
    const Vector levels =
        factors.laws.strength.array() *
        ((1 / row_overlap.array() - 1) * factors.laws.side.column.overlap.array() / rows).sqrt();
    Matrix noise = product(unbiased.transpose(), unbiased);
    noise = levels.asDiagonal() * noise * levels.asDiagonal();
    Matrix whitening = raised_power(noise, least_projection_eigenvalue, -0.5);
    return {product(unbiased, whitening), std::move(whitening),
            raised_power(noise, least_projection_eigenvalue, 0.5)};
}

/// Stores the law of x `map`, for x of this prior.
void store_mapped_prior(const MixturePrior& prior, const Matrix& map, TableProjection& projection) {
    projection.prior_weights = prior.weights;
    projection.prior_means = product(map.transpose(), prior.means);
    projection.prior_covariances = prior.covariances;
    for (Index j = 0; j < prior.weights.size(); ++j) {
        Eigen::Map<Matrix> covariance(projection.prior_covariances.col(j).data(), map.rows(),
                                      map.rows());
        covariance = product(map.transpose(), product(covariance, map));
    }
}

/// The projection of the modelled components, followed by that of the others as `plain` has it.
TableProjection project_candidate(const Factors& factors, Candidate candidate, bool linear,
                                  const Matrix& vectors, const TableProjection& plain) {
    const Index modelled = factors.laws.strength.size();
    const Index count = factors.top.row.cols() - spare_components;
    const Index rest = plain.weights.cols() - count;
    const auto rows = static_cast<double>(vectors.rows());
    const bool with_prior = candidate.iterations > 0 && !linear;
    const NewRowField field = new_row_field(factors, candidate);

    TableProjection projection;
    projection.weights.resize(plain.weights.rows(), modelled + rest);
    projection.weights.leftCols(modelled) = field.weights;
    projection.weights.rightCols(rest) = plain.weights.rightCols(rest);
    Matrix& to_scores = projection.to_scores;
    to_scores.setZero(modelled + rest + (with_prior ? modelled : 0) + 1, count + rest);
    to_scores.block(modelled, count, rest, rest) = plain.to_scores.block(count, count, rest, rest);
    // A singular vector is sqrt(omega / n) times its factor, plus noise.
    const Matrix to_top =
        field.unwhitening.leftCols(count) *
        (factors.laws.side.row.overlap.head(count) / rows).cwiseSqrt().asDiagonal();
    const Matrix along_top = product(factors.top.row.leftCols(count).transpose(), vectors);
    if (candidate.iterations == 0) {
        to_scores.topLeftCorner(modelled, count) = product(to_top, along_top);
        return projection;
    }
    const FactorIterate& iterate = factors.iterates.row[candidate.iterations - 1];
    if (linear) {
        const Matrix slopes = product(iterate.mean.transpose(), vectors);
        to_scores.topLeftCorner(modelled, count) = product(field.unwhitening, slopes) / rows;
        return projection;
    }
    to_scores.topLeftCorner(modelled, count) = (1 - candidate.step) * product(to_top, along_top);
    to_scores.block(modelled + rest, 0, modelled, count) =
        candidate.step * field.unwhitening.leftCols(count);
    store_mapped_prior(iterate.prior, product(iterate.whitening, field.whitening), projection);
    return projection;
}

void centre_rows(TableComponents& components) {
    const Eigen::RowVectorXd means = components.vectors.row.colwise().mean();
    components.vectors.row.rowwise() -= means;
    components.projection.to_scores.bottomRows(1) -= means;
}

Vector inverse_norms(const Matrix& vectors) {
    const Vector norms = vectors.colwise().norm();
    return (norms.array() > 0).select(norms.cwiseInverse(), 0);
}

/// The scores are the rows' vectors times `mixing`.
void store_components(TableComponents components, const Matrix& mixing, const TableOperator& table,
                      TablePca& result) {
    const Matrix& loadings = components.vectors.column;
    result.scores = product(components.vectors.row, mixing);
    result.score_sd = product(components.row_variances, mixing.cwiseAbs2()).cwiseSqrt();
    result.loadings =
        table.values().to_stored_columns(loadings * inverse_norms(loadings).asDiagonal());
    result.reliability = std::move(components.reliability);
    result.pca_reliability = std::move(components.pca_reliability);
    result.projection = std::move(components.projection);
    result.projection.weights = table.values().to_stored_columns(result.projection.weights);
    result.projection.to_scores = product(result.projection.to_scores, mixing);
}

/// For the table A B^T: the M and N for which A M are its scores and B N its loadings, up to scale.
Sides<Matrix> principal_axes(const Matrix& left, const Matrix& right) {
    const Matrix left_gram = product(left.transpose(), left);
    const Matrix right_gram = product(right.transpose(), right);
    const Matrix root = raised_power(right_gram, 0, 0.5);
    const Matrix half = product(left_gram, root);
    Matrix to_scores = product(root, symmetric_eigensystem(product(root, half)).vectors);
    Matrix to_loadings = product(left_gram, to_scores);
    return {std::move(to_scores), std::move(to_loadings)};
}

}  // namespace

TableComponents singular_components(Spectrum& svd, Index rank) {
    constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
    const Index real = std::min(rank, svd.count());
    const Sides<Matrix> top = svd.top(real);
    TableComponents components{
        {Matrix::Zero(top.row.rows(), rank), Matrix::Zero(top.column.rows(), rank)},
        Matrix::Constant(top.row.rows(), rank, unknown),
        Vector::Constant(rank, unknown),
        Vector::Constant(rank, unknown),
        {}};
    components.vectors.row.leftCols(real) =
        top.row * svd.eigenvalues().head(real).cwiseSqrt().asDiagonal();
    components.vectors.column.leftCols(real) = top.column;
    components.projection.weights = components.vectors.column;
    components.projection.to_scores = Matrix::Identity(rank + 1, rank);
    return components;
}

void adopt_candidate(const Factors& factors, Candidate candidate, bool linear,
                     TableComponents& components) {
    const Index count = factors.top.row.cols() - spare_components;
    const Matrix vectors = candidate_vectors(factors, candidate, Side::row);
    components.projection =
        project_candidate(factors, candidate, linear, vectors, components.projection);
    components.vectors.row.leftCols(count) = vectors;
    components.vectors.column.leftCols(count) = candidate_vectors(factors, candidate, Side::column);
    components.pca_reliability.setZero();
    components.pca_reliability.head(count) = factors.laws.side.row.overlap.head(count);
    components.reliability = components.pca_reliability;
    const Vector leverages = factors.top.row.rowwise().squaredNorm();
    for (Index c = 0; c < components.reliability.size(); ++c) {
        auto variances = components.row_variances.col(c);
        if (c >= count) {
            variances.fill(components.vectors.row.col(c).cwiseAbs2().mean());
        } else if (candidate.iterations == 0) {
            variances.fill(1 - factors.laws.side.row.overlap[c]);
        } else {
            const FactorIterate& iterate = factors.iterates.row[candidate.iterations - 1];
            const auto mean = iterate.mean.col(c);
            // The prior is itself fitted, worst where rows are few. Without the last term, a lone
            // row that has an atom to itself would seem to be known exactly.
            variances = iterate.variance.col(c) + (mean - vectors.col(c)).cwiseAbs2() +
                        (1 - factors.laws.side.row.overlap[c]) * leverages;
            const double cosine = mean.normalized().dot(vectors.col(c).normalized());
            components.reliability[c] =
                std::clamp((1 - iterate.covariance(c, c)) * cosine * cosine, 0.0, 1.0);
        }
    }
}

void report_components(TableComponents components, const TableOperator& table, TablePca& result) {
    centre_rows(components);
    const Vector norms = result.pca_scores.colwise().norm();
    const Matrix mixing = norms.cwiseProduct(inverse_norms(components.vectors.row)).asDiagonal();
    store_components(std::move(components), mixing, table, result);
}

void report_equalised(TableComponents components, const Vector& singular_values,
                      const TableOperator& even, const TableOperator& table, TablePca& result) {
    Matrix& rows = components.vectors.row;
    Matrix& columns = components.vectors.column;
    TableProjection& projection = components.projection;
    const Index rank = rows.cols();
    const Vector row_scales = even.values().row_factor.cwiseInverse();
    const Vector column_weights = table.values().from_stored_columns(
        even.values().column_factor.cwiseQuotient(table.values().column_factor));
    const Vector shifts = table.values().from_stored_columns(
        (even.values().centre - table.values().centre).cwiseProduct(table.values().column_factor));

    // The fitted table is rows columns^T, first in the equalised units and then in the user's.
    const Vector squares = rows.colwise().squaredNorm();
    const Vector sizes = singular_values.head(rank)
                             .cwiseProduct(inverse_norms(rows))
                             .cwiseProduct(inverse_norms(columns));
    rows = row_scales.asDiagonal() * rows;
    columns = column_weights.cwiseInverse().asDiagonal() * columns * sizes.asDiagonal();
    components.row_variances = row_scales.cwiseAbs2().asDiagonal() * components.row_variances;
    projection.weights = column_weights.asDiagonal() * projection.weights;
    const Vector offsets = product(projection.weights.transpose(), shifts);
    projection.to_scores.bottomRows(1) -=
        product(offsets.transpose(), projection.to_scores.topRows(offsets.size()));
    centre_rows(components);

    const Index real = std::min(rank, result.detected_rank);
    Matrix mixing = Vector(columns.colwise().norm()).asDiagonal();
    if (real > 1) {
        const Sides<Matrix> axes = principal_axes(rows.leftCols(real), columns.leftCols(real));
        mixing.topLeftCorner(real, real) = axes.row;
        columns.leftCols(real) = product(columns.leftCols(real), axes.column);
    }
    const Matrix pca_loadings = table.values().from_stored_columns(result.pca_loadings);
    for (Index c = 0; c < rank; ++c) {
        if (columns.col(c).dot(pca_loadings.col(c)) < 0) {
            columns.col(c) *= -1;
            mixing.col(c) *= -1;
        }
    }

    // Equalised noise is spread evenly over the rows, so it grows by their mean variance.
    const Vector noise = row_scales.cwiseAbs2().mean() *
                         product(mixing.cwiseAbs2().transpose(),
                                 Vector(squares.array() * (1 - components.reliability.array())));
    store_components(std::move(components), mixing, table, result);
    const Vector to_unit = inverse_norms(result.scores);
    result.reliability = (1 - noise.array() * to_unit.array().square()).max(0);
    // Plain PCA's spectrum takes a loud row for signal, so its components are judged by these.
    Matrix cosines = product(result.pca_scores.transpose(), result.scores);
    cosines = inverse_norms(result.pca_scores).asDiagonal() * cosines * to_unit.asDiagonal();
    result.pca_reliability = product(cosines.cwiseAbs2(), result.reliability).cwiseMin(1);
}

}  // namespace structpca
