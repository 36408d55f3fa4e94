#include "numerics/updates/rank_one_update.hpp"

#include <omp.h>

#include <numeric>
#include <vector>

#include "numerics/lapack.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"
#include "numerics/vectors/slabs.hpp"

// LAPACK's solver for one root of the secular equation, which LAPACKE does not wrap.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void dlaed4_(const lapack_int* n, const lapack_int* i, const double* d, const double* z,
                        double* delta, const double* rho, double* root, lapack_int* info);

namespace structpca {
namespace {

constexpr double unit_rounding = std::numeric_limits<double>::epsilon();

std::vector<Index> decreasing_order(const Vector& values) {
    std::vector<Index> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return values[a] > values[b]; });
    return order;
}

/// The secular equation over the axes that the update moves, with strictly increasing poles.
/// Every other axis is an eigenvector, up to rounding.
struct SecularEquation {
    explicit SecularEquation(const RankOneUpdate& matrix) : snr(matrix.snr) {
        const double rounding =
            unit_rounding * std::max(matrix.diagonal.cwiseAbs().maxCoeff(), snr);
        for (const Index axis : decreasing_order(-matrix.diagonal)) {
            (snr * std::abs(matrix.direction[axis]) > rounding ? moved : fixed).push_back(axis);
        }
        poles = matrix.diagonal(moved);
        direction = matrix.direction(moved);
        for (Index i = 1; i < size(); ++i) {
            poles[i] = std::max(poles[i], poles[i - 1] + 2 * rounding);
        }
        if (size() > 0) {
            snr *= direction.squaredNorm();
            direction.normalize();
        }
    }

    Index size() const { return poles.size(); }

    /// Root number i from below, and gaps = poles - root, each to full relative accuracy. With one
    /// or two poles, LAPACK puts the unit eigenvector in `gaps` instead.
    double root(Index i, double* gaps, lapack_int& failure) const {
        const auto n = static_cast<lapack_int>(size());
        const auto number = static_cast<lapack_int>(i + 1);
        double value = 0;
        lapack_int info = 0;
        dlaed4_(&n, &number, poles.data(), direction.data(), gaps, &snr, &value, &info);
        failure = std::max(failure, std::abs(info));
        return value;
    }

    bool yields_gaps() const { return size() > 2; }

    std::vector<Index> moved;
    std::vector<Index> fixed;
    Vector poles;
    Vector direction;
    double snr;
};

/// Turns gaps(i, j) = pole i - root j into eigenvectors. The direction is recomputed from the
/// roots, which keeps them orthogonal (Gu and Eisenstat, 1994).
void gaps_to_eigenvectors(const SecularEquation& equation, Matrix& gaps) {
    const Index size = equation.size();
    Eigen::ArrayXd product = gaps.diagonal();
    for (Index j = 0; j < size; ++j) {
        Eigen::ArrayXd ratio = gaps.col(j).array() / (equation.poles.array() - equation.poles[j]);
        ratio[j] = 1;
        product *= ratio;
    }
    const Eigen::ArrayXd direction = product.abs().sqrt() * equation.direction.array().sign();
#pragma omp parallel for
    for (Index j = 0; j < size; ++j) {
        gaps.col(j) = direction / gaps.col(j).array();
        gaps.col(j).normalize();
    }
}

/// An entry of the direction, kept from 0, which would put the top root on its pole.
inline double off_zero(double entry) {
    constexpr double least = unit_rounding * unit_rounding;
    return std::abs(entry) < least ? least : entry;
}

}  // namespace

Eigenpair top_eigenpair(const RankOneUpdate& matrix) {
    const Index n = matrix.diagonal.size();
    Index highest = 0;
    const double pole = matrix.diagonal.maxCoeff(&highest);
    if (matrix.snr <= unit_rounding * unit_rounding) {
        return {pole, Vector::Unit(n, highest)};
    }
    // With the root at pole + gap, 1 / sum z^2 / (root - d) is concave in the gap, so Newton's
    // method climbs to it from any lower bound. The vector holds z / (root - d).
    Eigenpair top{0, long_vector(n)};
    double gap = std::max(matrix.snr * std::pow(off_zero(matrix.direction[highest]), 2),
                          matrix.snr + matrix.diagonal.minCoeff() - pole);
    double power = 0;
    for (int step = 0; step < 200; ++step) {
        const double sum =
            sum_over_slabs(n, [gap, pole, d = matrix.diagonal.data(), z = matrix.direction.data(),
                               v = top.vector.data()](Slab slab) {
                double part = 0;
#pragma omp simd reduction(+ : part)
                for (Index i = slab.begin; i < slab.end; ++i) {
                    const double entry = off_zero(z[i]);
                    v[i] = entry / (gap + (pole - d[i]));
                    part += v[i] * entry;
                }
                return part;
            });
        power = dot(top.vector, top.vector);
        const double excess = matrix.snr * sum - 1;
        if (excess < 8 * unit_rounding) {
            break;
        }
        gap += excess * sum / power;
    }
    top.value = pole + gap;
    assign_scaled(top.vector, 1 / std::sqrt(power), top.vector);
    return top;
}

std::optional<Eigenpair> eigenpair_around(const RankOneUpdate& matrix, double place) {
    constexpr double none = std::numeric_limits<double>::infinity();
    const auto poles = matrix.diagonal.array();
    double low = (poles <= place).select(poles, -none).maxCoeff();
    double high = (poles > place).select(poles, none).minCoeff();
    if (low == -none) {
        return std::nullopt;
    }
    if (high == none) {
        return top_eigenpair(matrix);
    }
    // The secular sum falls between two poles. Newton's method is kept inside a shrinking bracket.
    Eigenpair pair{(low + high) / 2, long_vector(poles.size())};
    for (int step = 0; step < 200; ++step) {
        pair.vector = matrix.direction.array() / (pair.value - poles);
        const double excess = matrix.snr * dot(pair.vector, matrix.direction) - 1;
        (excess > 0 ? low : high) = pair.value;
        const double move = excess / (matrix.snr * dot(pair.vector, pair.vector));
        const double rounding = 8 * unit_rounding * (1 + std::abs(pair.value));
        if (std::abs(move) < rounding || high - low < rounding) {
            break;
        }
        pair.value = pair.value + move > low && pair.value + move < high ? pair.value + move
                                                                         : (low + high) / 2;
    }
    pair.vector.normalize();
    return pair;
}

WeightedSpectrum weighted_spectrum(const RankOneUpdate& matrix) {
    const SecularEquation equation(matrix);
    Vector values = matrix.diagonal;
    Vector weights = matrix.direction.cwiseAbs2();
    const double share = weights(equation.moved).sum();
    lapack_int failure = 0;
    Matrix scratch(equation.size(), omp_get_max_threads());
#pragma omp parallel reduction(max : failure) if (equation.size() > 256)
    {
        auto vector = scratch.col(omp_get_thread_num());
#pragma omp for
        for (Index i = 0; i < equation.size(); ++i) {
            values[equation.moved[i]] = equation.root(i, vector.data(), failure);
            if (equation.yields_gaps()) {
                vector = equation.direction.cwiseQuotient(vector);
            }
            // The inner product is 1 / snr by the secular equation, which spares a sum that
            // cancels.
            const double along =
                equation.yields_gaps() ? 1 / equation.snr : vector.dot(equation.direction);
            weights[equation.moved[i]] = share * along * along / vector.squaredNorm();
        }
    }
    check_lapack(failure, "dlaed4");
    const std::vector<Index> order = decreasing_order(values);
    return {values(order), weights(order)};
}

Eigensystem eigensystem(const RankOneUpdate& matrix) {
    const SecularEquation equation(matrix);
    const Index n = matrix.diagonal.size();
    Vector values(n);  // The roots, then the fixed axes.
    values.tail(n - equation.size()) = matrix.diagonal(equation.fixed);
    Matrix moved(equation.size(), equation.size());
    lapack_int failure = 0;
#pragma omp parallel for reduction(max : failure)
    for (Index i = 0; i < equation.size(); ++i) {
        values[i] = equation.root(i, moved.col(i).data(), failure);
    }
    check_lapack(failure, "dlaed4");
    if (equation.yields_gaps()) {
        gaps_to_eigenvectors(equation, moved);
    }
    const std::vector<Index> order = decreasing_order(values);
    Eigensystem result{values(order), Matrix::Zero(n, n)};
    for (Index j = 0; j < n; ++j) {
        if (order[j] >= equation.size()) {
            result.vectors(equation.fixed[order[j] - equation.size()], j) = 1;
            continue;
        }
        for (Index i = 0; i < equation.size(); ++i) {
            result.vectors(equation.moved[i], j) = moved(i, order[j]);
        }
    }
    return result;
}

}  // namespace structpca
