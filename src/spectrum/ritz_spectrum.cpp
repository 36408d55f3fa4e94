#include "spectrum/ritz_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"
#include "spectrum/stand_ins.hpp"

namespace structpca {
namespace {

/// A Gram matrix's Ritz value is a zero under this share of the first, or of the last known one.
constexpr double zero_of_first = 1e-11;
constexpr double zero_of_known = 1e-5;

/// A smaller share of zeros could be sampling error of the weights.
constexpr double least_zero_share = 0.02;

constexpr double certain_residual = 3e-3;

/// The coefficients, a column for each of the design's, that fit the values, a column for each
/// point.
Matrix weighted_fit(const Matrix& design, const Vector& weights, const Matrix& values) {
    const Matrix weighted = (weights / weights.sum()).asDiagonal() * design;
    return product(
        values, product(weighted, raised_power(product(design.transpose(), weighted), 1e-12, -1)));
}

}  // namespace

RitzSpectrum::RitzSpectrum(RitzProblem problem, const BlockLanczos& lanczos, const RitzPairs& pairs,
                           Index width, bool converged)
    : problem_(std::move(problem)),
      values_(pairs.values),
      count_(lanczos.dimension()),
      converged_(converged) {
    const bool complete = lanczos.next().cols() == 0;
    const bool gram = problem_.table != nullptr;
    const Index dimension = count_;
    known_ = complete ? values_.size() : width;
    if (gram) {
        const double zero = std::max(zero_of_first * values_[0],
                                     complete ? 0 : zero_of_known * values_[known_ - 1]);
        const Index real = (values_.array() > zero).count();
        const double zeros = pairs.weights.tail(values_.size() - real).sum();
        count_ = std::min(problem_.table->rows() - 1, problem_.table->cols());
        if (complete || real <= known_ + 1) {
            count_ = known_ = std::min(real, count_);
        } else if (zeros > least_zero_share + 1 -
                               static_cast<double>(count_) / static_cast<double>(dimension)) {
            count_ =
                std::max<Index>(std::lround((1 - zeros) * static_cast<double>(dimension)), real);
        }
        values_.conservativeResize(std::min(real, count_));
    }
    if (count_ > known_) {
        const Index rest = pairs.values.size() - known_;
        stand_ins_ = stand_ins({pairs.values.tail(rest), pairs.weights.tail(rest)},
                               lanczos.steps() - 1, gram, values_[known_ - 1]);
        // The zeros are the lowest of them.
        auto left = static_cast<double>(count_ - known_);
        Index used = 0;
        for (; used < stand_ins_.values.size() && left > 1e-6; ++used) {
            double& weight = stand_ins_.weights[used];
            weight = std::min(weight * static_cast<double>(dimension - known_), left);
            left -= weight;
        }
        stand_ins_.values.conservativeResize(used);
        stand_ins_.weights.conservativeResize(used);
    }
    while (certain_ < known_ &&
           pairs.residuals[certain_] <= certain_residual * std::abs(values_[certain_])) {
        ++certain_;
    }
    vectors_[problem_.side] = lanczos.vectors(
        pairs.coordinates.leftCols(std::min(std::max(known_, problem_.wanted), values_.size())));
}

std::span<const Side> RitzSpectrum::sides() const {
    return std::span(both_sides).first(problem_.table != nullptr ? 2 : 1);
}

Vector RitzSpectrum::all_values() const {
    Vector values = values_;
    if (const Index own = vectors_[problem_.side].cols(); count_ > known_) {
        values.conservativeResize(count_);
        values.tail(count_ - own) =
            quantiles_of(stand_ins_, count_ - known_).tail(count_ - own).cwiseMin(values_[own - 1]);
    }
    return values;
}

SpikeCount RitzSpectrum::spikes() const {
    return count_ > known_ ? count_spikes(values_, {.size = count_,
                                                    .most = std::min(known_ - spare_block_width,
                                                                     values_.size() / 2 - 1)})
                           : count_spikes(values_);
}

Bulk RitzSpectrum::bulk(Index leading) const {
    const Index own = known_ - leading;
    Bulk bulk{Vector(own + stand_ins_.values.size()), Vector(own + stand_ins_.values.size())};
    bulk.values << values_.segment(leading, own), stand_ins_.values;
    bulk.weights << Vector::Ones(own), stand_ins_.weights;
    return bulk;
}

Sides<Matrix> RitzSpectrum::top(Index leading) {
    const Side other = opposite(problem_.side);
    if (problem_.table == nullptr) {
        return {vectors_.row.leftCols(leading), {}};
    }
    if (vectors_[other].size() == 0) {
        vectors_[other] = problem_.table->times(other, vectors_[problem_.side]);
        vectors_[other].colwise().normalize();
        fix_signs(vectors_);
    }
    return {vectors_.row.leftCols(leading), vectors_.column.leftCols(leading)};
}

Matrix RitzSpectrum::without_known(Side side, Matrix block) const {
    const auto known = vectors_[side].leftCols(known_);
    add_product(block, known, product(known.transpose(), block), -1);
    return block;
}

AppliedFunction RitzSpectrum::apply(Index leading, const BulkFunction& function,
                                    const Sides<Matrix>& blocks) {
    top(0);
    const Index width = function.at_zero.row.rows();
    Sides<Matrix> heard;
    Sides<Matrix> rest;
    for (const Side side : sides()) {
        const auto known = vectors_[side].leftCols(known_);
        rest[side] = blocks[side].size() > 0 ? blocks[side] : Matrix::Zero(known.rows(), width);
        heard[side] = product(known.transpose(), rest[side]);
        add_product(rest[side], known, heard[side], -1);
    }
    AppliedFunction result{{}, apply_on_pairs(leading, function, heard)};
    const Matrix values = function.on_bulk(known_ - leading, stand_ins_.values.size());
    result.sum.reshaped() += product(values, stand_ins_.weights);
    if (blocks.row.size() + blocks.column.size() == 0) {
        return result;
    }
    if (count_ > known_) {
        result.blocks = apply_polynomials(values, function.at_zero, rest);
    }
    for (const Side side : sides()) {
        if (count_ == known_) {
            result.blocks[side] = product(rest[side], function.at_zero[side]);
        }
        add_product(result.blocks[side], vectors_[side].leftCols(known_), heard[side]);
    }
    return result;
}

/// (F19)
Sides<Matrix> RitzSpectrum::apply_polynomials(const Matrix& values, const Sides<Matrix>& at_zero,
                                              const Sides<Matrix>& blocks) const {
    const BlockOperator* table = problem_.table;
    const Side u = problem_.side;
    const Side v = opposite(u);
    const Index width = blocks.row.cols();
    const Index size = width * std::ssize(sides());
    const Index points = stand_ins_.values.size();
    const Index terms = problem_.degree + 1;
    const double high = stand_ins_.values[0];
    const double low = table != nullptr ? 0 : stand_ins_.values[points - 1];
    const double range = high > low ? high - low : 1;

    // The last point is zero, and counts as often as a side has directions that Y annihilates.
    Vector places = Vector::Zero(points + 1);
    places.head(points) = (stand_ins_.values.array() - low) / range;
    Matrix design = Matrix::Ones(points + 1, terms);
    for (Index k = 1; k < terms; ++k) {
        design.col(k) =
            (static_cast<double>(k) * (2 * places.array() - 1).min(1).max(-1).acos()).cos();
    }
    const auto fit = [&](Side first, Side second, const Matrix& own_design) {
        const auto offset = [width](Side side) { return side == Side::row ? 0 : width; };
        Matrix own(width * width, points + 1);
        for (Index i = 0; i < points; ++i) {
            own.col(i) = Matrix::Map(values.col(i).data(), size, size)
                             .block(offset(first), offset(second), width, width)
                             .reshaped();
        }
        own.col(points) = at_zero[first].reshaped();
        const bool zeros = table != nullptr && first == second && !at_zero[first].isZero(0);
        Vector weights(points + 1);
        weights << stand_ins_.weights,
            zeros ? static_cast<double>(table->size(first) - count_ - (first == Side::row ? 1 : 0))
                  : 0;
        return weighted_fit(own_design, weights, own);
    };
    const auto term = [width](const Matrix& coefficients, Index k) {
        return Matrix::Map(coefficients.col(k).data(), width, width);
    };
    const Matrix alpha = fit(u, u, design);
    Matrix beta;
    Matrix gamma;
    Matrix current(blocks[u].rows(), size);
    current.leftCols(width) = blocks[u];
    if (table != nullptr) {
        beta = fit(u, v, places.cwiseSqrt().asDiagonal() * design);
        Matrix with_constant = Matrix::Ones(points + 1, terms + 1);
        with_constant.leftCols(terms) = places.asDiagonal() * design;
        gamma = fit(v, v, with_constant);
        current.rightCols(width) = without_known(u, table->times(u, blocks[v]) / std::sqrt(range));
    }

    Matrix sums = Matrix::Zero(current.rows(), size);
    Matrix previous;
    for (Index k = 0; k < terms; ++k) {
        if (k > 0) {
            Matrix next =
                2 / range * (without_known(u, problem_.times(current)) - low * current) - current;
            if (k > 1) {
                next = 2 * next - previous;
            }
            previous = std::exchange(current, std::move(next));
        }
        Matrix coefficients(size, size);
        if (table != nullptr) {
            coefficients << term(alpha, k), term(beta, k), term(beta, k).transpose(),
                term(gamma, k);
        } else {
            coefficients = term(alpha, k);
        }
        add_product(sums, current, coefficients);
    }
    Sides<Matrix> result;
    result[u] = sums.leftCols(width);
    if (table != nullptr) {
        result[v] = without_known(v, table->times(v, sums.rightCols(width)) / std::sqrt(range));
        add_product(result[v], blocks[v], term(gamma, terms));
    }
    return result;
}

}  // namespace structpca
