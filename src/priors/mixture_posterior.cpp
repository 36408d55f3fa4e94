#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "numerics/matrix_product.hpp"
#include "numerics/team/shared_work.hpp"
#include "numerics/vectors/narrow_product.hpp"
#include "numerics/vectors/vectorised.hpp"
#include "priors/mixture_density.hpp"
#include "priors/mixture_prior.hpp"

namespace structpca {
namespace {

/// A row skips the components that it is less likely than this to come from, which are most.
constexpr double least_responsibility = 1e-10;

/// One component in its own axes, along which a row's posterior is a product.
struct ComponentAxes {
    Matrix axes;
    Vector centre;
    Vector spreads;
    Matrix to_factor;
};

/// Sums over the components, for a block's rows.
struct PosteriorSums {
    Matrix first;   ///< Each row's E[x],
    Matrix second;  ///< and E[x^2], unless that is empty.
    Matrix outer;   ///< The sum of g^2 E[x^T x].
};

/// Adds one component for the rows that it concerns.
void add_component(const ComponentAxes& component, const RowBlock& block,
                   const double* responsibilities, PosteriorSums& sums) {
    std::array<Index, mixture_block_rows> concerned;
    std::array<double, mixture_block_rows> shares;
    std::array<double, mixture_block_rows> gains;
    Index count = 0;
    for (Index i = 0; i < block.rows.rows(); ++i) {
        concerned[count] = i;
        shares[count] = responsibilities[i];
        gains[count] = block.gains.size() > 0 ? block.gains[i] : 1;
        count += responsibilities[i] > least_responsibility ? 1 : 0;
    }
    const Index size = block.rows.cols();
    Matrix spreads = block.rows(std::span(concerned).first(count), Eigen::seqN(0, size));
    Matrix turned = narrow_product(spreads, component.axes);
    Vector totals(size);
    vectorised([&] {
        for (Index c = 0; c < size; ++c) {
            double* along = turned.col(c).data();
            double* spread = spreads.col(c).data();
            const double centre = component.centre[c];
            const double prior = component.spreads[c];
            double total = 0;
#pragma omp simd reduction(+ : total)
            for (Index n = 0; n < count; ++n) {
                spread[n] = prior / (1 + gains[n] * gains[n] * prior);
                along[n] = centre + gains[n] * spread[n] * (along[n] - gains[n] * centre);
                total += shares[n] * gains[n] * gains[n] * spread[n];
            }
            totals[c] = total;
        }
    });
    const Matrix means = narrow_product(turned, component.to_factor);
    const auto own = [count](const auto& values) { return Vector::Map(values.data(), count); };
    const auto add_rows = [&](const Matrix& terms, Matrix& to) {
        for (Index c = 0; c < terms.cols(); ++c) {
            for (Index n = 0; n < count; ++n) {
                to(concerned[n], c) += shares[n] * terms(n, c);
            }
        }
    };
    add_rows(means, sums.first);
    if (sums.second.size() > 0) {
        add_rows(
            narrow_product(spreads, Matrix(component.to_factor.cwiseAbs2())) + means.cwiseAbs2(),
            sums.second);
    }
    const Matrix weighted =
        means.transpose() * own(shares).cwiseProduct(own(gains).cwiseAbs2()).asDiagonal();
    add_narrow_product(sums.outer, weighted, any_order(means));
    add_narrow_product(sums.outer, component.to_factor.transpose() * totals.asDiagonal(),
                       any_order(component.to_factor));
}

NoisyCovariances with_white_noise(const MixturePrior& prior) {
    const Index size = prior.means.rows();
    Matrix covariances = prior.covariances;
    for (Index c = 0; c < size; ++c) {
        covariances.row(c * (size + 1)).array() += 1;
    }
    return raise_each_to_identity(covariances, size);
}

}  // namespace

double mixture_log_likelihood(const MixturePrior& prior, const Matrix& rows) {
    const NoisyCovariances noisy = with_white_noise(prior);
    const MixtureDensity density(prior.weights, prior.means, noisy);
    Vector each(rows.rows());
    for (Index first = 0; first < rows.rows(); first += mixture_block_rows) {
        const Index count = std::min(mixture_block_rows, rows.rows() - first);
        Matrix logs = density.of(RowBlock(rows.middleRows(first, count), {}, false));
        to_responsibilities(logs, &each[first]);
    }
    return each.sum();
}

FactorPosterior mixture_posterior(const MixturePrior& prior, const Matrix& rows,
                                  const Matrix& to_factor, const Team& team, const Vector& gains,
                                  bool with_variances) {
    const Index size = rows.cols();
    const Index factors = to_factor.cols();
    const NoisyCovariances noisy = with_white_noise(prior);
    const MixtureDensity density(prior.weights, prior.means, noisy);
    std::vector<ComponentAxes> components;
    for (Index j = 0; j < prior.weights.size(); ++j) {
        const Matrix axes = Matrix::Map(noisy.axes.col(j).data(), size, size);
        components.push_back({axes, product(axes.transpose(), prior.means.col(j)),
                              noisy.values.col(j).array() - 1,
                              product(axes.transpose(), to_factor)});
    }

    const Index blocks = (rows.rows() + mixture_block_rows - 1) / mixture_block_rows;
    FactorPosterior posterior{Matrix::Zero(rows.rows(), factors),
                              Matrix::Zero(rows.rows(), with_variances ? factors : 0), Matrix()};
    Matrix block_covariances = Matrix::Zero(factors * factors, blocks);
    for_each_own_task(team, blocks, [&](Index block) {
        const Index begin = block * mixture_block_rows;
        const Index count = std::min(mixture_block_rows, rows.rows() - begin);
        const RowBlock own(rows.middleRows(begin, count),
                           gains.size() > 0 ? Vector(gains.segment(begin, count)) : Vector(),
                           false);
        Matrix responsibilities = density.of(own);
        to_responsibilities(responsibilities);
        // What is skipped must leave the shares' sum at 1, or a tiny variance would drown in it.
        responsibilities =
            (responsibilities.array() > least_responsibility).select(responsibilities, 0);
        const Vector totals = responsibilities.rowwise().sum().cwiseInverse();
        responsibilities = totals.asDiagonal() * responsibilities;

        PosteriorSums sums{Matrix::Zero(count, factors),
                           Matrix::Zero(count, posterior.variance.cols()),
                           Matrix::Zero(factors, factors)};
        for (Index j = 0; j < responsibilities.cols(); ++j) {
            if (!responsibilities.col(j).isZero(0)) {
                add_component(components[j], own, responsibilities.col(j).data(), sums);
            }
        }
        const Matrix gained = gains.size() > 0 ? own.gains.asDiagonal() * sums.first : sums.first;
        add_product(sums.outer, gained.transpose(), gained, -1);
        posterior.mean.middleRows(begin, count) = sums.first;
        if (with_variances) {
            posterior.variance.middleRows(begin, count) =
                (sums.second - sums.first.cwiseAbs2()).cwiseMax(0);
        }
        block_covariances.col(block) = Vector::Map(sums.outer.data(), sums.outer.size());
    });
    sum_over_team(team, posterior.mean);
    sum_over_team(team, posterior.variance);
    sum_over_team(team, block_covariances);
    const Vector mean = block_covariances.rowwise().sum() / static_cast<double>(rows.rows());
    posterior.covariance = Eigen::Map<const Matrix>(mean.data(), factors, factors);
    return posterior;
}

}  // namespace structpca
