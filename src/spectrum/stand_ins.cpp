#include "spectrum/stand_ins.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/matrix_product.hpp"

namespace structpca {
namespace {

constexpr Index stand_in_count = 400;

/// The rule of at most so many nodes that has the same first moments, by the Lanczos method.
Bulk gauss_rule(const Bulk& measure, Index nodes) {
    const double unit = measure.values.cwiseAbs().maxCoeff();
    const Vector values = measure.values / (unit > 0 ? unit : 1);
    Matrix basis(values.size(), nodes);
    Vector next = measure.weights.cwiseSqrt();
    Index count = 0;
    for (; count < nodes && (count == 0 || next.norm() > 1e-7); ++count) {
        basis.col(count) = next.normalized();
        next = values.cwiseProduct(basis.col(count));
        for (int round = 0; round < 2; ++round) {
            const auto known = basis.leftCols(count + 1);
            add_product(next, known, product(known.transpose(), next), -1);
        }
    }
    const auto known = basis.leftCols(count);
    const Eigensystem rule =
        symmetric_eigensystem(product(known.transpose(), values.asDiagonal() * known));
    return {unit * rule.values, rule.vectors.row(0).cwiseAbs2()};
}

/// The monotone cubic through `heights` at 0, 1, 2, ..., whose slopes are harmonic means.
double monotone_cubic(const Vector& heights, double place) {
    const Index last = heights.size() - 1;
    const auto slope = [&](Index i) {
        const double before = i > 0 ? heights[i] - heights[i - 1] : heights[1] - heights[0];
        const double after = i < last ? heights[i + 1] - heights[i] : before;
        return before != 0 && after != 0 ? 2 / (1 / before + 1 / after) : 0;
    };
    const Index i = std::min(static_cast<Index>(place), last - 1);
    const double t = place - static_cast<double>(i);
    return heights[i] + (heights[i + 1] - heights[i]) * t * t * (3 - 2 * t) +
           t * (1 - t) * (slope(i) * (1 - t) - slope(i + 1) * t);
}

}  // namespace

Bulk stand_ins(const Bulk& ritz, Index nodes, bool positive, double greatest) {
    const Bulk rule = gauss_rule(ritz, nodes);
    const Index count = rule.values.size();
    const Vector& x = rule.values;
    Vector places(count + 2);
    Vector shares(count + 2);
    places << std::max(x[0],
                       std::min(x[0] + (x[0] - x[std::min<Index>(1, count - 1)]) / 3, greatest)),
        x, x[count - 1] - (x[std::max<Index>(count - 2, 0)] - x[count - 1]) / 3;
    if (positive) {
        places[count + 1] = std::max(places[count + 1], x[count - 1] / 4);
        places = places.cwiseMax(1e-6 * places[0]);
    }
    shares[0] = 0;
    double total = 0;
    for (Index i = 0; i < count; ++i) {
        shares[i + 1] = total + rule.weights[i] / 2;
        total += rule.weights[i];
    }
    shares[count + 1] = total;

    Bulk bulk{Vector(stand_in_count), Vector(stand_in_count)};
    const double step = static_cast<double>(count + 1) / stand_in_count;
    for (Index i = 0; i < stand_in_count; ++i) {
        const double start = static_cast<double>(i) * step;
        bulk.values[i] = monotone_cubic(places, start + step / 2);
        bulk.weights[i] =
            std::max(monotone_cubic(shares, start + step) - monotone_cubic(shares, start), 1e-12);
    }
    return bulk;
}

Vector quantiles_of(const Bulk& bulk, Index count) {
    Vector values(count);
    const double step = bulk.weights.sum() / static_cast<double>(count);
    double place = bulk.weights[0] / 2;
    for (Index n = 0, i = 0; n < count; ++n) {
        const double wanted = (static_cast<double>(n) + 0.5) * step;
        const auto stride = [&] { return (bulk.weights[i] + bulk.weights[i + 1]) / 2; };
        for (; i + 2 < bulk.values.size() && place + stride() < wanted; ++i) {
            place += stride();
        }
        values[n] = std::lerp(bulk.values[i], bulk.values[i + 1],
                              std::clamp((wanted - place) / stride(), 0.0, 1.0));
    }
    return values;
}

}  // namespace structpca
