#include "table/holes.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"

namespace structpca {
namespace {

constexpr int most_hole_rounds = 25;

/// A round that gains less log-likelihood than this for each row and column is the last.
constexpr double least_round_gain = 0.01;

/// Rows or columns whose small systems are solved together.
constexpr Index hole_batch = 64;

/// The lower triangle of b^T b for each row b, column by column.
Matrix packed_squares(const Matrix& block) {
    const Index size = block.cols();
    Matrix squares(block.rows(), size * (size + 1) / 2);
    for (Index b = 0, next = 0; b < size; ++b) {
        for (Index a = b; a < size; ++a) {
            squares.col(next++) = block.col(a).cwiseProduct(block.col(b));
        }
    }
    return squares;
}

/// Calls body(first, matrices) for batches of such rows, each unpacked into a column.
void for_each_unpacked(const Matrix& packed, Index size,
                       const std::function<void(Index, Matrix&)>& body) {
    for_each_own_task(Team(), (packed.rows() + hole_batch - 1) / hole_batch, [&](Index batch) {
        const Index first = batch * hole_batch;
        Matrix matrices(size * size, std::min(hole_batch, packed.rows() - first));
        for (Index b = 0, next = 0; b < size; ++b) {
            for (Index a = b; a < size; ++a) {
                matrices.row(a + b * size) = matrices.row(b + a * size) =
                    packed.col(next++).segment(first, matrices.cols()).transpose();
            }
        }
        body(first, matrices);
    });
}

/// The sums of `packed`'s rows over the places at which each row or column has a value.
Matrix sums_over_seen(const TableOperator& table, Side side, const Matrix& packed) {
    Matrix sums = -table.times(side, packed, Entries::missing);
    sums.rowwise() += packed.colwise().sum();
    return sums;
}

/// The E step. Sets the rows' factors, and returns their packed second moments.
Matrix expect_factors(const TableOperator& table, double noise, LowRank& fit) {
    const Index size = fit.column.cols();
    const Index rank = size - 1;
    const Matrix heard = table.times(Side::row, fit.column.leftCols(rank));
    Matrix moments = sums_over_seen(table, Side::row, packed_squares(fit.column));
    for_each_unpacked(moments, size, [&](Index first, Matrix& matrices) {
        Matrix fields(rank, matrices.cols());
        for (Index i = 0; i < matrices.cols(); ++i) {
            Eigen::Map<Matrix> own(matrices.col(i).data(), size, size);
            fields.col(i) = heard.row(first + i).transpose() - own.col(rank).head(rank);
            own.row(rank).setZero();
            own.col(rank).setZero();
            own.diagonal().array() += noise;
        }
        invert_each(matrices, size);
        for (Index i = 0; i < matrices.cols(); ++i) {
            const Eigen::Map<const Matrix> inverse(matrices.col(i).data(), size, size);
            auto factors = fit.row.row(first + i);
            factors.head(rank) = inverse.topLeftCorner(rank, rank).lazyProduct(fields.col(i));
            for (Index b = 0, next = 0; b < size; ++b) {
                for (Index a = b; a < size; ++a) {
                    moments(first + i, next++) =
                        factors[a] * factors[b] + (a < rank ? noise * inverse(a, b) : 0);
                }
            }
        }
    });
    return moments;
}

/// The M step. Sets the loadings and means, and returns the sum of squares that they explain.
double maximise_loadings(const TableOperator& table, const Matrix& moments, LowRank& fit) {
    const Index size = fit.column.cols();
    const Matrix heard = table.times(Side::column, fit.row);
    for_each_unpacked(sums_over_seen(table, Side::column, moments), size,
                      [&](Index first, Matrix& matrices) {
                          for (Index c = 0; c + 1 < size; ++c) {
                              matrices.row(c * (size + 1)).array() += 1;
                          }
                          invert_each(matrices, size);
                          for (Index j = 0; j < matrices.cols(); ++j) {
                              fit.column.row(first + j) = heard.row(first + j).lazyProduct(
                                  Matrix::Map(matrices.col(j).data(), size, size));
                          }
                      });
    return fit.column.cwiseProduct(heard).sum();
}

/// Moves the factors' mean and covariance into the loadings. EM alone does so only slowly.
void absorb_moments(const Matrix& moments, Matrix& loadings) {
    const Index rank = loadings.cols() - 1;
    for_each_unpacked(moments.colwise().mean(), rank + 1, [&](Index /*first*/, Matrix& matrices) {
        const Eigen::Map<const Matrix> second(matrices.data(), rank + 1, rank + 1);
        const Vector mean = second.col(rank).head(rank);
        const Matrix covariance =
            second.topLeftCorner(rank, rank) - product(mean, mean.transpose());
        loadings.col(rank) += product(loadings.leftCols(rank), mean);
        loadings.leftCols(rank) =
            product(loadings.leftCols(rank), raised_power(covariance, 0, 0.5));
    });
}

}  // namespace

void for_each_missing_square(const TableOperator& table, Side side, const Matrix& block,
                             const std::function<void(Index, Matrix&)>& body) {
    for_each_unpacked(table.times(side, packed_squares(block), Entries::missing), block.cols(),
                      body);
}

LowRank fit_seen_values(const TableOperator& table, const Matrix& loadings, double seen,
                        const Stage& stage) {
    const Index rank = loadings.cols();
    LowRank fit{Matrix::Ones(table.rows(), rank + 1), Matrix::Zero(table.cols(), rank + 1)};
    fit.column.leftCols(rank) = loadings;
    const double squares = table.sums(Side::column, Entries::squares).sum();
    const double least_noise = 1e-12 * squares / seen;
    double noise = std::max(
        (squares - static_cast<double>(table.rows()) * loadings.squaredNorm()) / seen, least_noise);
    for (int round = 1;; ++round) {
        stage(static_cast<double>(round - 1) / most_hole_rounds);
        const Matrix moments = expect_factors(table, noise, fit);
        const double before = noise;
        noise = std::max((squares - maximise_loadings(table, moments, fit)) / seen, least_noise);
        const double gain = seen / 2 * std::abs(std::log(before / noise));
        if (round == most_hole_rounds ||
            gain < least_round_gain * static_cast<double>(table.rows() + table.cols())) {
            return fit;
        }
        absorb_moments(moments, fit.column);
    }
}

Transformed mended(const Transformed& table, const LowRank& fit, const Sides<Vector>& shares,
                   const Sides<Vector>& gains) {
    Transformed result = residuals_of(table, fit);
    for (const Side side : both_sides) {
        result =
            scaled(std::move(result), side,
                   (shares[side].array() > 0).select(gains[side].cwiseQuotient(shares[side]), 0));
    }
    return plus(std::move(result),
                {gains.row.asDiagonal() * fit.row, gains.column.asDiagonal() * fit.column});
}

}  // namespace structpca
