#include "priors/mixture_density.hpp"

#include <array>
#include <cmath>

#include "numerics/vectors/vectorised.hpp"

namespace structpca {
namespace {

/// Smaller responsibilities change nothing, and far smaller ones would be slow subnormal numbers.
constexpr double least_log_responsibility = -60;

constexpr double log_of_no_weight = -1e200;

Index quadratic_feature_count(Index size) {
    return (size + 1) * (size + 2) / 2;
}

}  // namespace

Matrix quadratic_features(const ConstMatrixRef& rows) {
    const Index size = rows.cols();
    Matrix features(rows.rows(), quadratic_feature_count(size));
    features.col(0).setOnes();
    features.middleCols(1, size) = rows;
    Index next = size + 1;
    for (Index b = 0; b < size; ++b) {
        for (Index a = b; a < size; ++a) {
            features.col(next++) = rows.col(a).cwiseProduct(rows.col(b));
        }
    }
    return features;
}

Matrix log_density_coefficients(const Vector& weights, const Matrix& means,
                                const NoisyCovariances& noisy) {
    const Index size = means.rows();
    Matrix coefficients(quadratic_feature_count(size), weights.size());
    for (Index j = 0; j < weights.size(); ++j) {
        const Eigen::Map<const Matrix> precision(noisy.precisions.col(j).data(), size, size);
        double twice_cost = noisy.log_determinants[j];
        Index next = size + 1;
        for (Index b = 0; b < size; ++b) {
            coefficients(1 + b, j) = precision.col(b).dot(means.col(j));
            twice_cost += coefficients(1 + b, j) * means(b, j);
            for (Index a = b; a < size; ++a) {
                coefficients(next++, j) = (a == b ? -0.5 : -1.0) * precision(a, b);
            }
        }
        coefficients(0, j) =
            weights[j] > 0 ? std::log(weights[j]) - twice_cost / 2 : log_of_no_weight;
    }
    return coefficients;
}

void to_responsibilities(MatrixRef log_densities, double* log_likelihoods) {
    vectorised([rows = log_densities.rows(), count = log_densities.cols(),
                stride = log_densities.outerStride(), values = log_densities.data(),
                log_likelihoods] {
        std::array<double, mixture_block_rows> greatest;
        std::array<double, mixture_block_rows> total{};
        greatest.fill(log_of_no_weight);
        for (Index j = 0; j < count; ++j) {
#pragma omp simd
            for (Index i = 0; i < rows; ++i) {
                const double value = values[i + j * stride];
                greatest[i] = value > greatest[i] ? value : greatest[i];
            }
        }
        for (Index j = 0; j < count; ++j) {
#pragma omp simd
            for (Index i = 0; i < rows; ++i) {
                const double gap = values[i + j * stride] - greatest[i];
                const double share =
                    std::exp(gap > least_log_responsibility ? gap : least_log_responsibility);
                values[i + j * stride] = share;
                total[i] += share;
            }
        }
        if (log_likelihoods != nullptr) {
#pragma omp simd
            for (Index i = 0; i < rows; ++i) {
                log_likelihoods[i] = greatest[i] + std::log(total[i]);
            }
        }
#pragma omp simd
        for (Index i = 0; i < rows; ++i) {
            total[i] = 1 / total[i];
        }
        for (Index j = 0; j < count; ++j) {
#pragma omp simd
            for (Index i = 0; i < rows; ++i) {
                values[i + j * stride] *= total[i];
            }
        }
    });
}

}  // namespace structpca
