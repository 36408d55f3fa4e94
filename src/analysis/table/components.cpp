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

constexpr double unknown_value = std::numeric_limits<double>::quiet_NaN();

/// 0 for 0.
Vector reciprocals(const Vector& values) {
    return (values.array() > 0).select(values.cwiseInverse(), 0);
}

/// The first singular values and vectors, with zeros past the table's own rank.
std::pair<Vector, Sides<Matrix>> padded_triplets(Spectrum& spectrum, Index rank) {
    const Index known = std::min(rank, spectrum.eigenvalues().size());
    Vector values = Vector::Zero(rank);
    values.head(known) = spectrum.eigenvalues().head(known).cwiseSqrt();
    Sides<Matrix> vectors = spectrum.top(known);
    for (const Side side : both_sides) {
        vectors[side].conservativeResizeLike(Matrix::Zero(vectors[side].rows(), rank));
    }
    return {values, vectors};
}

/// The variance of one entry of the even table, beyond so many components.
double entry_noise(const EvenTable& even, Index leading) {
    const Bulk bulk = even.split->whole().bulk(leading);
    const TableOperator& table = even.split->table();
    return bulk.values.dot(bulk.weights) /
           static_cast<double>((table.rows() - 1 - leading) * (table.cols() - leading));
}

/// A new row's field: the row times `weights` is its factors times N^(-1/2), plus white noise.
struct NewRowField {
    Matrix weights;
    Matrix whitening;    ///< N^(-1/2)
    Matrix unwhitening;  ///< N^(1/2)
};

NewRowField new_row_field(const EvenTable& even, const Factors& factors, int iterations) {
    const auto rows = static_cast<double>(factors.top.row.rows());
    const auto columns = static_cast<double>(factors.top.column.rows());
    const FactorLaws& laws = factors.laws;
    const Matrix means = candidate_vectors(factors, {iterations, iterations > 0 ? 1.0 : 0.0},
                                           Side::column, laws.strength.size());
    // (F12). A posterior mean E of the factors V has V^T E = E^T E, and a new row had no part in
    // it.
    const Matrix inverse =
        raised_power(product(means.transpose(), means), least_projection_eigenvalue * columns, -1) *
        (std::sqrt(rows * columns) * laws.strength.cwiseInverse()).asDiagonal();
    const Matrix unbiased = product(means, inverse);
    // The noise of one entry, at the level that gives PCA's field the variance (1 - omega) / omega.
    const Vector levels =
        laws.strength.array() / even.complete_gain *
        ((1 / laws.side.row.overlap.array() - 1) * laws.side.column.overlap.array() / rows).sqrt();
    Matrix noise = product(unbiased.transpose(), unbiased);
    noise = levels.asDiagonal() * noise * levels.asDiagonal();
    Matrix whitening = raised_power(noise, least_projection_eigenvalue, -0.5);
    return {even.column_weight.asDiagonal() * product(unbiased, whitening), std::move(whitening),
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

/// Puts the fields of the modelled components in the place of the first `count` singular ones.
void project_candidate(const EvenTable& even, const Factors& factors, Candidate candidate,
                       Index count, Index real, TableProjection& projection) {
    const Index modelled = factors.laws.strength.size();
    const Index rest = projection.weights.cols() - count;
    const NewRowField field = new_row_field(even, factors, candidate.iterations);
    Matrix weights(field.weights.rows(), modelled + rest);
    weights << field.weights, projection.weights.rightCols(rest);
    projection.weights.swap(weights);
    const auto widen = [&](Matrix& map, Index more) {
        const Matrix kept = map.block(count, count, rest, rest);
        map.setZero(modelled + rest + more + 1, count + rest);
        map.block(modelled, count, rest, rest) = kept;
    };
    widen(projection.to_unshrunk, 0);
    widen(projection.to_scores, candidate.iterations > 0 ? modelled : 0);

    // A singular vector is sqrt(omega / n) times its gained factor, plus noise.
    const auto overlap = factors.laws.side.row.overlap.head(count);
    const double gain = even.complete_gain;
    const Matrix to_top =
        field.unwhitening.leftCols(count) *
        (overlap / static_cast<double>(factors.top.row.rows())).cwiseSqrt().asDiagonal();
    const Vector shares =
        overlap.unaryExpr([gain](double own) { return gain * linear_share(gain, own); });
    projection.to_scores.topLeftCorner(modelled, count) =
        (1 - candidate.step) * product(to_top, along_top(factors, candidate, Side::row, count)) *
        shares.asDiagonal();
    projection.to_unshrunk.topLeftCorner(modelled, count) = field.unwhitening.leftCols(count);
    projection.to_unshrunk.block(0, real, modelled, count - real) *=
        overlap.tail(count - real).asDiagonal();
    if (candidate.iterations > 0) {
        const FactorIterate& iterate = factors.iterates.row[candidate.iterations - 1];
        projection.to_scores.block(modelled + rest, 0, modelled, count) =
            candidate.step * field.unwhitening.leftCols(count);
        store_mapped_prior(iterate.prior, product(iterate.whitening, field.whitening), projection);
    }
    projection.noise_variance.setConstant(1, entry_noise(even, modelled) / (gain * gain));
}

/// The scores become their product with `mixing`, whose inverse has the transpose `dual`.
void mix_components(const Matrix& mixing, const Matrix& dual, TablePca& result) {
    TableProjection& fit = result.projection;
    const auto mix = [](Matrix& columns, const Matrix& by) {
        columns.leftCols(by.cols()) = product(columns.leftCols(by.rows()), by);
    };
    for (Matrix* scores :
         {&result.scores, &result.unshrunk_scores, &fit.to_scores, &fit.to_unshrunk}) {
        mix(*scores, mixing);
    }
    mix(fit.reconstruction, dual);
    for (Matrix* errors : {&result.score_sd, &result.unshrunk_sd}) {
        const Matrix given = errors->leftCols(mixing.rows()).cwiseAbs2();
        errors->leftCols(mixing.cols()).setZero();
        for (Index to = 0; to < mixing.cols(); ++to) {
            // An unknown error must spread no further than it is mixed.
            for (Index from = 0; from < mixing.rows(); ++from) {
                if (mixing(from, to) != 0) {
                    errors->col(to) += std::pow(mixing(from, to), 2) * given.col(from);
                }
            }
            errors->col(to) = errors->col(to).cwiseSqrt();
        }
    }
}

}  // namespace

void report_plain_pca(Spectrum& plain, TablePca& result) {
    const auto [values, vectors] = padded_triplets(plain, result.rank);
    result.pca_scores = vectors.row * values.asDiagonal();
    result.pca_loadings = vectors.column;
}

void report_singular_components(const EvenTable& even, Index real, TablePca& result) {
    const Index rank = result.rank;
    const auto [values, vectors] = padded_triplets(even.split->whole(), rank);
    const Vector gains = even.gains_of(Side::row);
    const Vector column_gains = even.gains_of(Side::column);
    result.row_gain = gains;
    result.scores = result.unshrunk_scores =
        reciprocals(gains).asDiagonal() * vectors.row * values.asDiagonal();
    result.score_sd = result.unshrunk_sd = Matrix::Constant(gains.size(), rank, unknown_value);
    result.reliability = result.pca_reliability = Vector::Constant(rank, unknown_value);
    for (Index c = real; c < rank; ++c) {
        // A loud row's noise must not become a large score.
        result.scores.col(c).array() *= 2 * gains.array().square() / (1 + gains.array().square());
        const double spread = values[c] / std::sqrt(static_cast<double>(gains.size()));
        result.score_sd.col(c).fill(spread);
        result.unshrunk_sd.col(c) = spread / gains.array();
        result.reliability[c] = result.pca_reliability[c] = 0;
    }
    result.loadings =
        reciprocals(column_gains.cwiseProduct(even.column_weight)).asDiagonal() * vectors.column;

    TableProjection& projection = result.projection;
    const bool assessed = !std::isnan(result.noise_edge);
    const double noise =
        assessed ? std::sqrt(entry_noise(even, std::min(real, even.split->whole().count() / 2))) /
                       even.complete_gain
                 : 1;
    projection.weights =
        (column_gains.cwiseProduct(even.column_weight) / noise).asDiagonal() * vectors.column;
    projection.to_scores = projection.to_unshrunk = noise * Matrix::Identity(rank + 1, rank);
    projection.column_offset = even.column_offset;
    projection.column_weight = even.column_weight;
    projection.noise_variance.setConstant(1, assessed ? noise * noise : unknown_value);
    projection.reconstruction.setZero(column_gains.size(), rank + 1);
    projection.reconstruction.leftCols(real) = result.loadings.leftCols(real);
    projection.reconstruction.col(rank) = even.column_offset;
}

void adopt_candidate(const EvenTable& even, const Factors& factors, Candidate candidate,
                     Index count, Index real, TablePca& result) {
    real = std::min(real, count);
    project_candidate(even, factors, candidate, count, real, result.projection);
    const Matrix& top = factors.top.row;
    const auto rows = static_cast<double>(top.rows());
    result.scores.leftCols(count) = candidate_vectors(factors, candidate, Side::row, count);
    result.loadings.leftCols(count) = even.column_weight.cwiseInverse().asDiagonal() *
                                      candidate_vectors(factors, candidate, Side::column, count);
    const Eigen::ArrayXd gains = factors.gains.row;
    const Eigen::ArrayXd leverages = top.rowwise().squaredNorm();
    for (Index c = 0; c < count; ++c) {
        const double overlap = factors.laws.side.row.overlap[c];
        Eigen::ArrayXd variances = (1 - overlap) / (gains.square() * overlap + 1 - overlap);
        Vector unshrunk = top.col(c) * std::sqrt(rows / overlap);
        double noise = std::sqrt(1 / overlap - 1);
        result.pca_reliability[c] = overlap;
        result.reliability[c] = 1 - variances.mean();
        if (candidate.iterations > 0) {
            const FactorIterate& iterate = factors.iterates.row[candidate.iterations - 1];
            const auto mean = iterate.mean.col(c);
            // The prior is itself fitted, worst where rows are few. Without the last term, a lone
            // row that has an atom to itself would seem to be known exactly.
            variances =
                (iterate.variance.col(c) + (mean - result.scores.col(c)).cwiseAbs2()).array() +
                (1 - overlap) * leverages;
            const double cosine = mean.normalized().dot(result.scores.col(c).normalized());
            result.reliability[c] =
                std::clamp((1 - iterate.variance.col(c).mean()) * cosine * cosine, 0.0, 1.0);
            unshrunk = iterate.unshrunk.col(c);
            noise = iterate.whitening.col(c).norm();
        }
        // Where there may be no signal, undoing the shrinkage would only blow up noise.
        const double share = c < real ? 1 : overlap;
        result.score_sd.col(c) = variances.sqrt();
        result.unshrunk_scores.col(c) = share * unshrunk.cwiseProduct(reciprocals(gains));
        result.unshrunk_sd.col(c) = share * noise / gains;
    }
    // (F15)
    const double entries = rows * static_cast<double>(result.loadings.rows());
    result.projection.reconstruction.leftCols(real) =
        result.loadings.leftCols(real) *
        (factors.laws.strength.head(real) / std::sqrt(entries)).asDiagonal();
}

void finish_components(TablePca& result) {
    const Index rank = result.rank;
    TableProjection& projection = result.projection;
    const Eigen::RowVectorXd means = result.scores.colwise().mean();
    const Vector gained_means = product(result.scores.transpose(), result.row_gain.cwiseAbs2()) /
                                result.row_gain.squaredNorm();
    const Matrix gained =
        result.row_gain.asDiagonal() * (result.scores.rowwise() - gained_means.transpose());
    const Vector sizes =
        result.rank_values.head(rank).cwiseProduct(reciprocals(gained.colwise().norm()));
    for (Matrix* scores : {&result.scores, &result.unshrunk_scores}) {
        scores->rowwise() -= means;
    }
    for (Matrix* map : {&projection.to_scores, &projection.to_unshrunk}) {
        map->bottomRows(1) -= means;
    }
    projection.reconstruction.col(rank) +=
        product(projection.reconstruction.leftCols(rank), means.transpose());
    mix_components(sizes.asDiagonal(), reciprocals(sizes).asDiagonal(), result);
}

void turn_to_principal_axes(const EvenTable& even, const Vector& row_variances, Index real,
                            TablePca& result) {
    auto loadings = result.loadings.leftCols(real);
    const Vector weights = even.gains_of(Side::column).cwiseProduct(even.column_weight);
    loadings *= reciprocals((weights.asDiagonal() * loadings).colwise().norm()).asDiagonal();
    // A far louder row would set the axes by its noise.
    const Vector deviations = row_variances.cwiseSqrt().cwiseMin(2);
    const Matrix scores = deviations.asDiagonal() * even.split->whole().top(real).row *
                          result.rank_values.head(real).asDiagonal();
    const Matrix mixing = symmetric_eigensystem(product(scores.transpose(), scores)).vectors;
    const Vector variances = result.scores.leftCols(real).colwise().squaredNorm();
    const Matrix shares = variances.asDiagonal() * mixing.cwiseAbs2();
    result.reliability.head(real) = product(shares.transpose(), result.reliability.head(real))
                                        .cwiseQuotient(shares.colwise().sum().transpose());
    loadings = product(loadings, mixing);
    mix_components(mixing, mixing, result);
}

void keep_components(Index rank, TablePca& result) {
    TableProjection& fit = result.projection;
    fit.reconstruction.col(rank) = fit.reconstruction.col(result.rank);
    fit.reconstruction.conservativeResize(Eigen::NoChange, rank + 1);
    for (Matrix* columns :
         {&result.scores, &result.score_sd, &result.unshrunk_scores, &result.unshrunk_sd,
          &result.loadings, &fit.to_scores, &fit.to_unshrunk}) {
        columns->conservativeResize(Eigen::NoChange, rank);
    }
    result.reliability.conservativeResize(rank);
    result.pca_reliability.conservativeResize(rank);
    result.rank = rank;
    const Vector agreements = result.scores.cwiseProduct(result.pca_scores).colwise().sum();
    const Vector signs = (agreements.array() < 0).select(-1, Vector::Ones(rank));
    mix_components(signs.asDiagonal(), signs.asDiagonal(), result);
    result.loadings *=
        signs.cwiseProduct(reciprocals(result.loadings.colwise().norm())).asDiagonal();
}

}  // namespace structpca
