#include <algorithm>
#include <array>
#include <vector>

#include "numerics/matrix_product.hpp"
#include "numerics/team/shared_work.hpp"
#include "numerics/vectors/vectorised.hpp"
#include "priors/mixture_density.hpp"
#include "priors/mixture_prior.hpp"

namespace structpca {
namespace {

/// A row skips the components that it is less likely than this to come from, which are most.
constexpr double least_responsibility = 1e-10;

/// Given that a row y comes from this component, its posterior has mean (1, y) `to_mean`.
struct ComponentPosterior {
    Matrix to_mean;
    Matrix covariance;
};

/// With P the component's noisy precision, x has mean y - (y - m) P and covariance I - P.
std::vector<ComponentPosterior> component_posteriors(const Matrix& means, const Matrix& precisions,
                                                     const Matrix& to_factor) {
    const Index size = means.rows();
    std::vector<ComponentPosterior> components;
    for (Index j = 0; j < means.cols(); ++j) {
        const Matrix pull =
            product(Eigen::Map<const Matrix>(precisions.col(j).data(), size, size), to_factor);
        const Matrix kept = to_factor - pull;
        Matrix to_mean(size + 1, to_factor.cols());
        to_mean << product(means.col(j).transpose(), pull), kept;
        components.push_back({std::move(to_mean), product(to_factor.transpose(), kept)});
    }
    return components;
}

/// Adds to each row's first and second moments, and to the sum over rows of E[x^T x]. The rows'
/// arrays are transposed, so that those which a component concerns are quickly gathered.
void add_component(const ComponentPosterior& component, const Matrix& affine_rows,
                   const double* responsibilities, Matrix& first, Matrix& second, Matrix& outer) {
    std::array<Index, mixture_block_rows> concerned;
    Index count = 0;
    for (Index i = 0; i < affine_rows.cols(); ++i) {
        concerned[count] = i;
        count += responsibilities[i] > least_responsibility ? 1 : 0;
    }
    Matrix gathered(affine_rows.rows(), count);
    for (Index n = 0; n < count; ++n) {
        std::copy_n(affine_rows.col(concerned[n]).data(), affine_rows.rows(),
                    gathered.col(n).data());
    }
    const Matrix means = product(component.to_mean.transpose(), gathered);
    const Vector variances = component.covariance.diagonal();
    Matrix weighted(means.rows(), count);
    double total = 0;
    vectorised([&, size = means.rows()] {
        for (Index n = 0; n < count; ++n) {
            const double share = responsibilities[concerned[n]];
            const double* mean = means.col(n).data();
            const double* variance = variances.data();
            double* part = weighted.col(n).data();
            double* sum = first.col(concerned[n]).data();
            double* square = second.col(concerned[n]).data();
#pragma omp simd
            for (Index c = 0; c < size; ++c) {
                part[c] = share * mean[c];
                sum[c] += part[c];
                square[c] += part[c] * mean[c] + share * variance[c];
            }
            total += share;
        }
    });
    add_product(outer, weighted, means.transpose());
    outer += total * component.covariance;
}

}  // namespace

FactorPosterior mixture_posterior(const MixturePrior& prior, const Matrix& rows,
                                  const Matrix& to_factor, const Team& team) {
    const Index size = rows.cols();
    const Index factors = to_factor.cols();
    Matrix covariances = prior.covariances;
    for (Index c = 0; c < size; ++c) {
        covariances.row(c * (size + 1)).array() += 1;
    }
    const NoisyCovariances noisy = raise_each_to_identity(covariances, size);
    const Matrix coefficients = log_density_coefficients(prior.weights, prior.means, noisy);
    const std::vector<ComponentPosterior> components =
        component_posteriors(prior.means, noisy.precisions, to_factor);

    const Index blocks = (rows.rows() + mixture_block_rows - 1) / mixture_block_rows;
    FactorPosterior posterior{Matrix::Zero(rows.rows(), factors),
                              Matrix::Zero(rows.rows(), factors), Matrix()};
    Matrix block_covariances = Matrix::Zero(factors * factors, blocks);
    for_each_own_task(team, blocks, [&](Index block) {
        const Index begin = block * mixture_block_rows;
        const Index count = std::min(mixture_block_rows, rows.rows() - begin);
        const Matrix features = quadratic_features(rows.middleRows(begin, count));
        Matrix responsibilities = product(features, coefficients);
        to_responsibilities(responsibilities);
        // What is skipped must leave the shares' sum at 1, or a tiny variance would drown in it.
        responsibilities =
            (responsibilities.array() > least_responsibility).select(responsibilities, 0);
        const Vector totals = responsibilities.rowwise().sum().cwiseInverse();
        responsibilities = totals.asDiagonal() * responsibilities;

        const Matrix affine_rows = features.leftCols(size + 1).transpose();
        Matrix first = Matrix::Zero(factors, count);
        Matrix second = first;
        Matrix outer = Matrix::Zero(factors, factors);
        for (Index j = 0; j < responsibilities.cols(); ++j) {
            add_component(components[j], affine_rows, responsibilities.col(j).data(), first, second,
                          outer);
        }
        add_product(outer, first, first.transpose(), -1);
        posterior.mean.middleRows(begin, count) = first.transpose();
        posterior.variance.middleRows(begin, count) =
            (second - first.cwiseAbs2()).cwiseMax(0).transpose();
        block_covariances.col(block) = Eigen::Map<const Vector>(outer.data(), outer.size());
    });
    sum_over_team(team, posterior.mean);
    sum_over_team(team, posterior.variance);
    sum_over_team(team, block_covariances);
    const Vector mean = block_covariances.rowwise().sum() / static_cast<double>(rows.rows());
    posterior.covariance = Eigen::Map<const Matrix>(mean.data(), factors, factors);
    return posterior;
}

}  // namespace structpca
