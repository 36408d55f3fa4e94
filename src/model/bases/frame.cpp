#include "model/bases/frame.hpp"

#include <omp.h>

#include <stdexcept>
#include <vector>

#include "numerics/vectors/panel.hpp"
#include "numerics/vectors/slab_sum.hpp"

namespace structpca {
namespace {

/// The error of a pivot, as a share of its column's power: the axes' loss of orthogonality.
template <class Real>
constexpr double pivot_rounding = std::is_same_v<Real, float> ? 1e-4 : 1e-13;

/// Each round gains many digits, and a double spans 600.
constexpr int most_rounds = 64;

}  // namespace

/// One step of Cholesky's factorisation, (H3). For the block V it finds new axes
/// Q = (V - A projection) mixing, with V = A projection + Q triangle.
template <class Real>
struct Frame<Real>::Round {
    Matrix projection;
    Matrix mixing;
    Matrix triangle;
    Matrix removal;           ///< -R^-1 projection, so that Q = (V + F removal) mixing.
    std::vector<Index> kept;  ///< The columns of V that gave an axis.
    bool complete = true;     ///< Whether each of those had enough digits for it.

    /// `products` is [F V]^T V. A column whose own direction has a squared norm under its entry of
    /// `floors` is dropped.
    Round(const Frame& frame, const Matrix& products, const Vector& floors)
        : projection(products.topRows(frame.size())),
          mixing(Matrix::Identity(products.cols(), products.cols())),
          triangle(Matrix::Zero(products.cols(), products.cols())) {
        const auto factor = frame.triangle_.template triangularView<Eigen::Upper>();
        factor.transpose().solveInPlace(projection);
        removal = -projection;
        factor.solveInPlace(removal);

        const Index width = products.cols();
        Matrix gram = products.bottomRows(width) - projection.transpose().lazyProduct(projection);
        const Vector outside = gram.diagonal();
        for (Index j = 0; j < width; ++j) {
            const double power = products(frame.size() + j, j);
            const double pivot = gram(j, j);
            if (std::max(pivot, 0.0) + pivot_rounding<Real> * power <= floors[j]) {
                continue;
            }
            kept.push_back(j);
            if (pivot < frame.tuning_.least_share_of_power * power ||
                pivot < frame.tuning_.least_share_outside * outside[j]) {
                // The next round will measure this remainder itself.
                complete = false;
                triangle(j, j) = 1;
                continue;
            }
            const Index rest = width - j - 1;
            triangle.row(j).tail(rest + 1) = gram.row(j).tail(rest + 1) / std::sqrt(pivot);
            const auto row = triangle.row(j).tail(rest);
            mixing.col(j) /= std::sqrt(pivot);
            mixing.rightCols(rest) -= mixing.col(j) * row;
            gram.bottomRightCorner(rest, rest) -= row.transpose() * row;
        }
        mixing = Matrix(mixing(Eigen::indexing::all, kept));
        triangle = Matrix(triangle(kept, Eigen::indexing::all));
    }
};

template <class Real>
Eigen::Map<MatrixOf<Real>> Frame<Real>::stage(Index count) {
    columns_.resize(size() + count);
    return {columns_[size()].data(), rows(), count};
}

template <class Real>
Matrix Frame<Real>::absorb(double negligible) {
    const Index known = size();
    const Index width = columns_.count() - known;
    Matrix products = clean_and_measure(nullptr);
    // The staged block equals A times `inside` plus the current block times `outside`.
    Matrix inside = Matrix::Zero(known, width);
    Matrix outside = Matrix::Identity(width, width);
    for (int rounds = 0; rounds < most_rounds; ++rounds) {
        const Vector floors = (negligible / outside.rowwise().norm().array()).square();
        const Round round(*this, products, floors);
        inside += round.projection.lazyProduct(outside);
        outside = Matrix(round.triangle.lazyProduct(outside));
        if (round.complete && adopt(round, products)) {
            inside.conservativeResize(size(), width);
            inside.bottomRows(outside.rows()) = outside;
            return inside;
        }
        products = clean_and_measure(&round);
    }
    throw std::runtime_error("the orthonormalisation of the lazy Haar basis did not converge");
}

/// Makes the block's kept columns part of F as they are, unless their axes would cancel too much.
template <class Real>
bool Frame<Real>::adopt(const Round& round, const Matrix& products) {
    const Index known = size();
    const Index added = std::ssize(round.kept);
    const Vector norms = products.bottomRows(products.cols()).diagonal().cwiseSqrt();
    for (Index j = 0; j < added; ++j) {
        const auto on_block = round.mixing.col(j);
        const double cancellation =  // (H4)
            norms_.cwiseProduct(round.removal.lazyProduct(on_block)).squaredNorm() +
            norms.cwiseProduct(on_block).squaredNorm();
        if (!(cancellation <= tuning_.most_cancellation)) {
            return false;
        }
    }
    triangle_.conservativeResizeLike(Matrix::Zero(known + added, known + added));
    norms_.conservativeResize(known + added);
    for (Index j = 0; j < added; ++j) {
        const Index column = round.kept[j];
        triangle_.col(known + j).head(known) = round.projection.col(column);
        triangle_.col(known + j).tail(added) = round.triangle.col(column);
        norms_[known + j] = norms[column];
        if (column > j) {
            columns_[known + j] = columns_[known + column];
        }
    }
    columns_.resize(size());
    return true;
}

/// One pass over the columns. It replaces the block V by a round's Q, (H5), and returns [F V]^T V.
template <class Real>
Matrix Frame<Real>::clean_and_measure(const Round* round) {
    const Index known = size();
    const Index width = round != nullptr ? round->mixing.cols() : columns_.count() - known;
    const bool shared = slab_count(rows()) > 1;
    const Index total = known + width;
    auto all = columns_.all();
    SlabSum sum(rows(), total, width);
    MatrixOf<Real> removal;
    MatrixOf<Real> mixing;
    if (round != nullptr) {
        removal = round->removal.template cast<Real>();
        mixing = round->mixing.template cast<Real>();
    }
    MatrixOf<Real> scratch(std::min(piece_rows<Real>, rows()),
                           mixing.cols() * omp_get_max_threads());
    for_each_piece_of_rows<Real>(rows(), [&](Index slab, Index begin, Index count) {
        auto piece = all.middleRows(begin, count);
        if (round != nullptr) {
            auto block = piece.rightCols(mixing.rows());
            auto mixed = scratch.block(0, shared ? omp_get_thread_num() * width : 0, count, width);
            add_panel_combination<Real, Real>(block, piece.leftCols(known), removal);
            mixed.setZero();
            add_panel_combination<Real, Real>(mixed, block, mixing);
            piece.middleCols(known, width) = mixed;
        }
        add_panel_products<Real, Real>(sum.part(slab), piece.leftCols(total),
                                       piece.middleCols(known, width));
    });
    columns_.resize(total);
    return sum.total();
}

template <class Real>
void Frame<Real>::combine(const Matrix& coordinates, const Vector& scales, MatrixRef out) const {
    const MatrixOf<Real> weights =  // (H2)
        Matrix(triangle_.triangularView<Eigen::Upper>().solve(coordinates)).cast<Real>();
    const Index width = out.cols();
    const bool shared = slab_count(rows()) > 1;
    ColumnsOf<Real> scratch(piece_rows<Real>, width * omp_get_max_threads());
    for_each_piece_of_rows<Real>(rows(), [&](Index /*slab*/, Index begin, Index count) {
        Eigen::Map<MatrixOf<Real>> sums(scratch[shared ? omp_get_thread_num() * width : 0].data(),
                                        count, width);
        sums.setZero();
        add_panel_combination<Real, Real>(sums, columns_.first(size()).middleRows(begin, count),
                                          weights);
        for (Index j = 0; j < width; ++j) {
            vectorised([count, scale = scales[j], from = &sums(0, j), to = &out(begin, j)] {
#pragma omp simd
                for (Index i = 0; i < count; ++i) {
                    to[i] = scale * from[i];
                }
            });
        }
    });
}

template class Frame<float>;
template class Frame<double>;

}  // namespace structpca
