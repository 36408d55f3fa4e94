#include "spectrum/ritz_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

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

/// Where the lowest of these Ritz values start to form a floor; their number if they form none. A
/// block's values come in groups of its width anyway, so a single group must be far narrower than
/// the gap over it, or far nearer to 0. Under few values, the floor could be the spikes' bulk.
Index floor_start(const Vector& values, Index width) {
    const Index size = values.size();
    const double least = values[size - 1];
    for (Index start = 1; start <= size - width + spare_block_width; ++start) {
        const double gap = values[start - 1] - values[start];
        const bool under_few = start <= greatest_chosen_rank;
        const double share = under_few ? 1e-5 : size - start >= 2 * width ? 0.25 : 0.01;
        const bool at_zero = !under_few && std::max(values[start], -least) < 0.05 * gap;
        if (gap > zero_of_first * (values[0] - least) &&
            (values[start] - least < share * gap || at_zero)) {
            return start;
        }
    }
    return size;
}

/// How many of the last Ritz values have converged to outliers.
Index count_low_outliers(const RitzPairs& pairs, Index width, Index dimension) {
    const Vector mirrored = -pairs.values.reverse();
    const Index size = mirrored.size();
    const Index count =
        count_spikes(mirrored, {.size = dimension, .most = width - spare_block_width}).clear;
    const double gap = count > 0 ? mirrored[count - 1] - mirrored[count] : 0;
    return count > 0 && pairs.residuals[size - count] < gap / 2 &&
                   gap > certain_residual * (mirrored[count] - mirrored[size - width]) +
                             zero_of_first * mirrored.cwiseAbs().maxCoeff()
               ? count
               : 0;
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
    if (!gram && !complete) {
        describe_symmetric_bulk(lanczos, pairs);
    } else if (count_ > known_) {
        const Index rest = pairs.values.size() - known_;
        stand_ins_ = stand_ins({pairs.values.tail(rest), pairs.weights.tail(rest)},
                               lanczos.steps() - 1, true, values_[known_ - 1]);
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

void RitzSpectrum::describe_symmetric_bulk(const BlockLanczos& lanczos, const RitzPairs& pairs) {
    const Index width = known_;
    const Index low = count_low_outliers(pairs, width, count_);
    lowest_ = {values_.tail(low), lanczos.vectors(pairs.coordinates.rightCols(low))};
    count_ -= low;
    // A value that crosses a gap of the spectrum stands for far less than one eigenvalue.
    std::vector<Index> real;
    for (Index i = 0; i < values_.size() - low; ++i) {
        if (i < known_ || pairs.weights[i] * static_cast<double>(count_) > 0.1) {
            real.push_back(i);
        }
    }
    const Bulk ritz{values_(real), pairs.weights(real)};
    const Vector residuals = pairs.residuals(real);
    const Index size = ritz.values.size();
    const Index start = size > 2 * width ? floor_start(ritz.values, width) : size;
    double level = 0;
    Index floor_nodes = 0;
    if (start < size) {
        // A matrix of low rank has shown all its other eigenvalues.
        if (real[start - 1] == start - 1 &&
            (residuals.head(start).array() <
             0.01 * (ritz.values.head(start).array() - ritz.values[start]))
                .all()) {
            known_ = std::max(known_, start);
        }
        const Index count = size - std::max(start, known_);
        const Bulk cluster{ritz.values.tail(count), ritz.weights.tail(count)};
        floor_nodes = std::max<Index>(count / width, 1);
        floor_ = stand_ins(cluster, floor_nodes, false, cluster.values[0]);
        floor_.weights *= cluster.weights.sum() / ritz.weights.tail(size - known_).sum();
        level = floor_.values[0];
        if (floor_nodes == 1 && std::abs(level) < residuals.tail(count).maxCoeff()) {
            floor_.values.setZero();
            level = 0;
        }
    }
    if (const Index count = start - known_; count > 0) {
        const bool positive =
            start < size ||
            ritz.values[size - 1] > -0.1 * ritz.values[size - 1 - std::min(width, count)];
        stand_ins_ = stand_ins({ritz.values.segment(known_, count).array() - level,
                                ritz.weights.segment(known_, count)},
                               std::max<Index>(lanczos.steps() - 1 - floor_nodes, 2), positive,
                               values_[known_ - 1] - level);
        stand_ins_.values.array() += level;
        stand_ins_.weights *= 1 - floor_.weights.sum();
    }
    for (const auto part : {&Bulk::values, &Bulk::weights}) {
        Vector both((stand_ins_.*part).size() + (floor_.*part).size());
        both << stand_ins_.*part, floor_.*part;
        stand_ins_.*part = std::move(both);
    }
    stand_ins_.weights *= static_cast<double>(count_ - known_);
}

std::span<const Side> RitzSpectrum::sides() const {
    return std::span(both_sides).first(problem_.table != nullptr ? 2 : 1);
}

Vector RitzSpectrum::all_values() const {
    Vector values = values_;
    if (const Index own = vectors_[problem_.side].cols(); count_ > known_) {
        values.conservativeResize(count_);
        const Index zeros =
            std::lround(floor_.weights.sum() * static_cast<double>(count_ - known_));
        const Index upper = stand_ins_.values.size() - floor_.values.size();
        Vector rest(count_ - known_);
        if (upper > 0) {
            rest.head(rest.size() - zeros) =
                quantiles_of({stand_ins_.values.head(upper), stand_ins_.weights.head(upper)},
                             rest.size() - zeros);
        }
        if (zeros > 0) {
            rest.tail(zeros) = quantiles_of(floor_, zeros);
        }
        values.tail(count_ - own) = rest.tail(count_ - own).cwiseMin(values_[own - 1]);
    }
    values.conservativeResize(count());
    values.tail(lowest_.values.size()) = lowest_.values;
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
    const Index low = lowest_.values.size();
    const Index size = own + stand_ins_.values.size() + low;
    Bulk bulk{Vector(size), Vector(size)};
    bulk.values << values_.segment(leading, own), stand_ins_.values, lowest_.values;
    bulk.weights << Vector::Ones(own), stand_ins_.weights, Vector::Ones(low);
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
    if (lowest_.values.size() > 0) {
        add_product(block, lowest_.vectors, product(lowest_.vectors.transpose(), block), -1);
    }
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
        rest[side] = without_known(side, std::move(rest[side]));
    }
    AppliedFunction result{{}, apply_on_pairs(leading, function, heard)};
    const Matrix values = function.on_bulk(known_ - leading, stand_ins_.values.size());
    result.sum.reshaped() += product(values, stand_ins_.weights);
    const Matrix on_lowest =
        function.on_bulk(known_ - leading + values.cols(), lowest_.values.size());
    if (on_lowest.cols() > 0) {
        result.sum.reshaped() += on_lowest.rowwise().sum();
    }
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
    for (Index i = 0; i < on_lowest.cols(); ++i) {
        const auto vector = lowest_.vectors.col(i);
        add_product(result.blocks.row, vector,
                    product(product(vector.transpose(), blocks.row),
                            on_lowest.col(i).reshaped(width, width)));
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
