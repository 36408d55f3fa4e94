#include "analysis/table/dominant.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/matrix_product.hpp"
#include "spectrum/spike_count.hpp"

namespace structpca {
namespace {

/// An eigenvalue of this share of the largest still has seven digits.
constexpr double least_resolved_share = 1e-9;

/// The rank rule and the denoiser look at so many eigenvalues, or at half of them.
constexpr Index needed_eigenvalues = 64;

/// A column that keeps less than this share of its norm has kept only rounding.
constexpr double least_kept_share = 1e-12;

/// Gram-Schmidt, twice, which keeps the digits of a weak vector beside a strong one.
void orthonormalise_in_order(Matrix& vectors) {
    for (Index c = 0; c < vectors.cols(); ++c) {
        for (int round = 0; round < 2; ++round) {
            add_product(vectors.col(c), vectors.leftCols(c),
                        product(vectors.leftCols(c).transpose(), vectors.col(c)), -1);
        }
        vectors.col(c).normalize();
    }
}

void prepend_columns(const Matrix& first, Matrix& rest) {
    Matrix both(first.rows(), first.cols() + rest.cols());
    both << first, rest;
    rest.swap(both);
}

void prepend_entries(const Vector& first, Vector& rest) {
    Vector both(first.size() + rest.size());
    both << first, rest;
    rest.swap(both);
}

}  // namespace

Index count_dominant(SplitTable& split, Index most) {
    const Vector& values = split.whole().eigenvalues();
    const Index side = std::min({split.table().rows() - 1, split.table().cols(), most});
    const Index resolved = (values.array() > least_resolved_share * values[0]).count();
    const Index needed = std::max(std::min(side, fewest_eigenvalues_for_rank),
                                  std::min(side / 2, needed_eigenvalues));
    if (resolved >= needed) {
        return 0;
    }
    Index count = 0;
    double widest = 0;
    for (Index c = 0; c < resolved; ++c) {
        const double next = c + 1 < values.size() ? values[c + 1] : 1e-16 * values[0];
        if (values[c] > widest * next) {
            widest = values[c] / next;
            count = c + 1;
        }
    }
    return count;
}

std::optional<DominantSplit> split_dominant(SplitTable& given, Index count) {
    const TableOperator& table = given.table();
    DominantSplit split;
    split.rest = table.dense();
    // One step of the power method restores the digits that the Gram matrix lost.
    Matrix vectors = product(split.rest, given.whole().top(count).column);
    orthonormalise_in_order(vectors);
    const Vector norms = split.rest.colwise().norm();
    split.loadings.setZero(table.cols(), count);
    for (int round = 0; round < 2; ++round) {
        const Matrix part = product(split.rest.transpose(), vectors);
        add_product(split.rest, vectors, part.transpose(), -1);
        split.loadings += part;
    }
    for (Index j = 0; j < table.cols(); ++j) {
        if (split.rest.col(j).norm() < least_kept_share * norms[j]) {
            split.rest.col(j).setZero();
        }
    }
    if (split.rest.isZero(0)) {
        return std::nullopt;
    }
    const Vector values = split.loadings.colwise().norm();
    split.scores = vectors * values.asDiagonal();
    split.loadings *= values.cwiseInverse().asDiagonal();
    // A loud column's rounding lies along the loadings, and would be a component of the rest.
    add_product(split.rest, product(split.rest, split.loadings), split.loadings.transpose(), -1);
    return split;
}

void prepend_dominant(const DominantSplit& split, Index count, TablePca& rest) {
    const Matrix scores = split.scores.leftCols(count);
    const Matrix loadings = split.loadings.leftCols(count);
    const Vector values = split.scores.colwise().norm();
    // A new row loses its dominant part first, and a column that was emptied had no weight.
    TableProjection& projection = rest.projection;
    for (Matrix* weights :
         {&projection.weights, &projection.sketch_weights, &rest.loadings, &rest.pca_loadings}) {
        add_product(*weights, split.loadings, product(split.loadings.transpose(), *weights), -1);
    }
    const Index fields = projection.weights.cols();
    // The fields' noise is white, and these components' is at most the edge's.
    const double noise = rest.noise_edge / std::sqrt(static_cast<double>(scores.rows()));
    const double unit = std::isnan(noise) ? 1 : noise;
    projection.weights.conservativeResize(Eigen::NoChange, fields + count);
    projection.weights.rightCols(count) = loadings / unit;
    for (Matrix* map : {&projection.to_scores, &projection.to_unshrunk}) {
        const Index later = map->rows() - fields;
        Matrix wider = Matrix::Zero(fields + count + later, count + rest.rank);
        wider.topRightCorner(fields, rest.rank) = map->topRows(fields);
        wider.block(fields, 0, count, count).diagonal().fill(unit);
        wider.bottomRightCorner(later, rest.rank) = map->bottomRows(later);
        map->swap(wider);
    }
    prepend_columns(loadings, projection.reconstruction);
    if (!std::isnan(noise)) {
        // A new row's own noise is lost in the rounding of its sum of squares.
        projection.noise_variance = Vector();
    }

    for (Matrix* own : {&rest.scores, &rest.unshrunk_scores, &rest.pca_scores}) {
        prepend_columns(scores, *own);
    }
    for (Matrix* errors : {&rest.score_sd, &rest.unshrunk_sd}) {
        prepend_columns(Matrix::Constant(scores.rows(), count, noise), *errors);
    }
    prepend_columns(loadings, rest.loadings);
    prepend_columns(loadings, rest.pca_loadings);
    const Vector shares = 1 - (rest.noise_edge / values.head(count).array()).square();
    prepend_entries(shares, rest.reliability);
    prepend_entries(shares, rest.pca_reliability);
    prepend_entries(values, rest.singular_values);
    prepend_entries(values, rest.rank_values);
    rest.exact_values += values.size();
    rest.rank += count;
    rest.detected_rank += std::isnan(rest.noise_edge) ? 0 : values.size();
}

}  // namespace structpca
