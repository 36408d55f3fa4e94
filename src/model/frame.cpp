#include "frame.hpp"

#include <stdexcept>
#include <vector>

#include "slabs.hpp"

namespace structpca {
namespace {

/// One round of Cholesky QR. With F the frame and R the block, the new block is [F R] update, and
/// R = F F^T R + (new block) triangle.
struct CholeskyRound {
    Matrix update;
    Matrix triangle;
    bool accurate = true;
};

/// `products` is [F R]^T R. A column whose own direction has a squared norm under its entry of
/// `floors` is dropped.
CholeskyRound cholesky_round(const Matrix& products, const Vector& floors) {
    const Index width = products.cols();
    const Index size = products.rows() - width;
    const auto projection = products.topRows(size);
    Matrix gram = products.bottomRows(width) - projection.transpose().lazyProduct(projection);

    // Column j of `remainders` is what is left of R's column j so far, in terms of [F R].
    Matrix remainders(size + width, width);
    remainders.topRows(size) = -projection;
    remainders.bottomRows(width).setIdentity();
    CholeskyRound round{{}, Matrix::Zero(width, width)};
    std::vector<Index> kept;
    for (Index j = 0; j < width; ++j) {
        const double power = products(size + j, j);
        const double pivot = gram(j, j);
        if (std::max(pivot, 0.0) + 1e-13 * power <= floors[j]) {
            continue;
        }
        kept.push_back(j);
        round.accurate = round.accurate && pivot > power / 2;
        if (pivot < 1e-11 * power) {
            // The pivot has too few digits left. The next round will measure the remainder itself.
            round.triangle(j, j) = 1;
            continue;
        }
        const Index rest = width - j - 1;
        round.triangle.row(j).tail(rest + 1) = gram.row(j).tail(rest + 1) / std::sqrt(pivot);
        const auto row = round.triangle.row(j).tail(rest);
        remainders.col(j) /= std::sqrt(pivot);
        remainders.rightCols(rest) -= remainders.col(j) * row;
        gram.bottomRightCorner(rest, rest) -= row.transpose() * row;
    }
    round.update = remainders(Eigen::all, kept);
    round.triangle = Matrix(round.triangle(kept, Eigen::all));
    return round;
}

}  // namespace

Columns::View Frame::stage(Index count) {
    columns_.resize(size_ + count);
    return {columns_[size_].data(), columns_.rows(), count};
}

Matrix Frame::absorb() {
    return orthonormalise(1e-13, nullptr, nullptr);
}

void Frame::absorb_and_combine(const Matrix& coordinates, MatrixRef out) {
    orthonormalise(0, &coordinates, &out);
}

Matrix Frame::orthonormalise(double negligible, const Matrix* coordinates, MatrixRef* out) {
    const Index width = columns_.count() - size_;
    Matrix products = sweep(nullptr, true, nullptr, nullptr);
    if (!products.allFinite()) {
        throw std::domain_error("cannot change the basis of a vector that is not finite");
    }
    const Vector norms = products.bottomRows(width).diagonal().cwiseSqrt().cwiseMax(1e-140);

    // The staged block equals the frame times `inside` plus the current block times `outside`.
    Matrix inside = Matrix::Zero(size_, width);
    Matrix outside = Matrix::Identity(width, width);
    for (int rounds = 0; rounds < 64; ++rounds) {
        Vector floors(outside.rows());
        for (Index j = 0; j < floors.size(); ++j) {
            const double share = outside.row(j).transpose().cwiseQuotient(norms).stableNorm();
            floors[j] = std::pow(negligible / share, 2);
        }
        const CholeskyRound round = cholesky_round(products, floors);
        inside += products.topRows(size_).lazyProduct(outside);
        outside = Matrix(round.triangle.lazyProduct(outside));
        if (round.accurate) {
            sweep(&round.update, false, coordinates, out);
            size_ = columns_.count();
            Matrix result(size_, width);
            result.topRows(inside.rows()) = inside;
            result.bottomRows(outside.rows()) = outside;
            return result;
        }
        products = sweep(&round.update, true, nullptr, nullptr);
    }
    throw std::runtime_error("the orthonormalisation of the lazy Haar basis did not converge");
}

/// One pass over the columns, by blocks of rows that stay in the cache. In this order, it replaces
/// the block R by [F R] update, returns [F R]^T R, and sets out to [F R] coordinates.
Matrix Frame::sweep(const Matrix* update, bool measure, const Matrix* coordinates, MatrixRef* out) {
    constexpr Index block_rows = 512;
    const Index width = update != nullptr ? update->cols() : columns_.count() - size_;
    const Index total = size_ + width;
    Columns::View all = columns_.all();
    const Index slabs = slab_count(all.rows());
    Matrix parts = Matrix::Zero(total, measure ? width * slabs : 0);
    if (width > 0 || out != nullptr) {
        for_each_blas_slab(all.rows(), [&](Slab slab) {
            Matrix updated(std::min(block_rows, slab.rows()), width);
            for (Index begin = slab.begin; begin < slab.end; begin += block_rows) {
                const Index count = std::min(block_rows, slab.end - begin);
                auto rows = all.middleRows(begin, count);
                if (update != nullptr) {
                    updated.topRows(count).noalias() = rows * *update;
                    rows.middleCols(size_, width) = updated.topRows(count);
                }
                if (measure) {
                    parts.middleCols(slab.number * width, width).noalias() +=
                        rows.leftCols(total).transpose() * rows.middleCols(size_, width);
                }
                if (out != nullptr) {
                    out->middleRows(begin, count).noalias() = rows.leftCols(total) * *coordinates;
                }
            }
        });
    }
    columns_.resize(total);
    Matrix products = Matrix::Zero(total, width);
    for (Index slab = 0; measure && slab < slabs; ++slab) {
        products += parts.middleCols(slab * width, width);
    }
    return products;
}

}  // namespace structpca
