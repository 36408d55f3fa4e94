#include "priors/mixture_density.hpp"

#include <array>
#include <cmath>

#include "numerics/vectors/narrow_product.hpp"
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

RowBlock::RowBlock(const ConstMatrixRef& given, Vector row_gains, bool for_fitting)
    : rows(given), gains(std::move(row_gains)) {
    const bool gained = gains.size() > 0;
    if (gained && !for_fitting) {
        return;
    }
    const Index size = rows.cols();
    const Vector gain = gained ? gains : Vector::Ones(rows.rows());
    features.resize(rows.rows(), quadratic_feature_count(size) + (gained ? size + 2 : 0));
    features.col(0) = gain.cwiseAbs2();
    features.middleCols(1, size) = gain.asDiagonal() * rows;
    Index next = size + 1;
    for (Index b = 1; b <= size; ++b) {
        for (Index a = b; a <= size; ++a) {
            features.col(next++) = features.col(a).cwiseProduct(features.col(b));
        }
    }
    if (gained) {
        features.middleCols(next, size + 1) =
            features.col(0).asDiagonal() * features.leftCols(size + 1);
        features.rightCols(1).setOnes();
    }
}

MixtureDensity::MixtureDensity(const Vector& weights, const Matrix& means,
                               const NoisyCovariances& noisy)
    : means_(means),
      noisy_(noisy),
      log_weights_(weights.size()),
      coefficients_(quadratic_feature_count(means.rows()), weights.size()) {
    const Index size = means.rows();
    for (Index j = 0; j < weights.size(); ++j) {
        const Eigen::Map<const Matrix> precision(noisy.precisions.col(j).data(), size, size);
        double twice_cost = noisy.log_determinants[j];
        Index next = size + 1;
        for (Index b = 0; b < size; ++b) {
            coefficients_(1 + b, j) = precision.col(b).dot(means.col(j));
            twice_cost += coefficients_(1 + b, j) * means(b, j);
            for (Index a = b; a < size; ++a) {
                coefficients_(next++, j) = (a == b ? -0.5 : -1.0) * precision(a, b);
            }
        }
        log_weights_[j] = weights[j] > 0 ? std::log(weights[j]) : log_of_no_weight;
        coefficients_(0, j) = log_weights_[j] - twice_cost / 2;
    }
}

Matrix MixtureDensity::of(const RowBlock& block) const {
    if (block.gains.size() == 0) {
        return narrow_product(block.features, coefficients_);
    }
    // Along a component's axes, of variances s, a row has the variances 1 + g^2 s.
    const Index size = means_.rows();
    const Index rows = block.rows.rows();
    Matrix result(rows, means_.cols());
    Matrix turned(rows, size);
    for (Index j = 0; j < result.cols(); ++j) {
        const Eigen::Map<const Matrix> axes(noisy_.axes.col(j).data(), size, size);
        turned.setZero();
        add_narrow_product(turned, block.rows, any_order(axes));
        vectorised([&, gain = block.gains.data(), out = result.col(j).data()] {
            std::array<double, mixture_block_rows> cost{};
            std::array<double, mixture_block_rows> volume;
            volume.fill(1);
            for (Index c = 0; c < size; ++c) {
                const double centre = axes.col(c).dot(means_.col(j));
                const double spread = noisy_.values(c, j) - 1;
                const double* along = turned.col(c).data();
#pragma omp simd
                for (Index i = 0; i < rows; ++i) {
                    const double variance = 1 + gain[i] * gain[i] * spread;
                    const double miss = along[i] - gain[i] * centre;
                    cost[i] += miss * miss / variance;
                    volume[i] *= variance;
                }
                // So few factors cannot overflow.
                if (c % 16 == 15 || c + 1 == size) {
#pragma omp simd
                    for (Index i = 0; i < rows; ++i) {
                        cost[i] += std::log(volume[i]);
                        volume[i] = 1;
                    }
                }
            }
            for (Index i = 0; i < rows; ++i) {
                out[i] = log_weights_[j] - cost[i] / 2;
            }
        });
    }
    return result;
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
