#include "structpca/theory/spherical_integral.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "numerics/lapack.hpp"
#include "numerics/matrix_product.hpp"

namespace structpca {
namespace {

/// Replaces a symmetric matrix by its inverse, and returns the logarithm of its determinant. Empty
/// unless it is positive definite.
std::optional<double> invert_positive(Matrix& matrix) {
    const lapack_int n = lapack_size(matrix.rows());
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', n, matrix.data(), n) != 0) {
        return std::nullopt;
    }
    const double log_determinant = 2 * matrix.diagonal().array().log().sum();
    check_lapack(LAPACKE_dpotri(LAPACK_COL_MAJOR, 'L', n, matrix.data(), n), "dpotri");
    matrix.triangularView<Eigen::StrictlyUpper>() = matrix.transpose();
    return log_determinant;
}

/// The convex function of Q in brackets, in coordinates where q is the identity.
class SphericalObjective {
  public:
    /// `root` is the symmetric square root of q.
    SphericalObjective(const Matrix& root, const ConstMatrixRef& couplings,
                       const ConstMatrixRef& fields)
        : size_(root.rows()), fields_(product(root, fields.transpose())) {
        for (Index i = 0; i < couplings.rows(); ++i) {
            const Matrix coupling = Matrix(couplings.row(i)).reshaped(size_, size_);
            doubled_.emplace_back(product(product(root, coupling + coupling.transpose()), root));
        }
        for (Index a = 0; a < size_; ++a) {
            for (Index b = 0; b <= a; ++b) {
                entries_.emplace_back(a, b);
            }
        }
    }

    /// A multiple of the identity that is inside the domain, and past the minimum.
    Matrix start() const {
        double reach = -std::numeric_limits<double>::infinity();
        for (const Matrix& coupling : doubled_) {
            const Vector radii =
                coupling.cwiseAbs().rowwise().sum() - coupling.diagonal().cwiseAbs();
            reach = std::max(reach, (coupling.diagonal() + radii).maxCoeff());
        }
        return (reach + 1 + 1e-9 * std::abs(reach) + fields_.norm() / std::sqrt(count())) *
               Matrix::Identity(size_, size_);
    }

    /// Infinite outside the domain.
    double value(const Matrix& conjugate) const {
        double sum = 0;
        for (Index i = 0; i < fields_.cols(); ++i) {
            Matrix inverse = conjugate - doubled_[i];
            const std::optional<double> log_determinant = invert_positive(inverse);
            if (!log_determinant) {
                return std::numeric_limits<double>::infinity();
            }
            sum += fields_.col(i).dot(inverse * fields_.col(i)) - *log_determinant;
        }
        return conjugate.trace() + sum / count();
    }

    /// Newton's step, and the decrease that the slope promises along it.
    std::pair<Matrix, double> newton_step(const Matrix& conjugate) const {
        // With K = (Q - 2C)^-1 and m = K h, the gradient is 1 - E[K + m m^T], and the curvature
        // along D is E tr(D K D (K + 2 m m^T)).
        const Index unknowns = std::ssize(entries_);
        Matrix gradient = Matrix::Identity(size_, size_);
        Matrix curvature = Matrix::Zero(unknowns, unknowns);
        for (Index i = 0; i < fields_.cols(); ++i) {
            Matrix k = conjugate - doubled_[i];
            invert_positive(k);
            const Vector mean = k * fields_.col(i);
            const Matrix l = k + 2 * mean * mean.transpose();
            gradient -= (k + l) / (2 * count());
            for (Index first = 0; first < unknowns; ++first) {
                const auto [a, b] = entries_[first];
                for (Index second = first; second < unknowns; ++second) {
                    const auto [c, d] = entries_[second];
                    curvature(second, first) += (k(b, c) * l(d, a) + k(b, d) * l(c, a) +
                                                 k(a, c) * l(d, b) + k(a, d) * l(c, b)) /
                                                count();
                }
            }
        }
        Vector slope(unknowns);
        for (Index e = 0; e < unknowns; ++e) {
            slope[e] = 2 * gradient(entries_[e].first, entries_[e].second);
        }
        if (!invert_positive(curvature)) {
            throw std::runtime_error(
                "the spherical integral is too ill-conditioned to be resolved");
        }
        const Vector move = -curvature * slope;
        Matrix half = Matrix::Zero(size_, size_);
        for (Index e = 0; e < unknowns; ++e) {
            half(entries_[e].first, entries_[e].second) = move[e];
        }
        return {half + half.transpose(), -slope.dot(move)};
    }

  private:
    double count() const { return static_cast<double>(fields_.cols()); }

    Index size_;
    Matrix fields_;                ///< One sample in each column.
    std::vector<Matrix> doubled_;  ///< 2 C
    std::vector<std::pair<Index, Index>>
        entries_;  ///< (a, b) stands for the direction e_a e_b^T + e_b e_a^T.
};

Eigensystem checked_overlaps(const ConstMatrixRef& overlaps, const ConstMatrixRef& couplings,
                             const ConstMatrixRef& fields) {
    const Index n = overlaps.rows();
    if (n < 1 || n > 32 || overlaps.cols() != n) {
        throw std::invalid_argument("the overlaps must be an n x n matrix, with n from 1 to 32");
    }
    if (couplings.rows() < 1 || couplings.cols() != n * n || fields.rows() != couplings.rows() ||
        fields.cols() != n) {
        throw std::invalid_argument(
            "there must be at least one sample, each with an n x n coupling and a field of n "
            "entries");
    }
    if (!std::isfinite(overlaps.squaredNorm() + couplings.squaredNorm() + fields.squaredNorm())) {
        throw std::invalid_argument("the overlaps, couplings and fields must be finite");
    }
    Eigensystem system = symmetric_eigensystem(overlaps);
    if ((overlaps - overlaps.transpose()).norm() > 1e-10 * overlaps.norm() ||
        !(system.values[n - 1] > 1e-14 * system.values[0])) {
        throw std::invalid_argument("the overlaps must be symmetric and positive definite");
    }
    return system;
}

}  // namespace

SphericalIntegral spherical_integral(const ConstMatrixRef& overlaps,
                                     const ConstMatrixRef& couplings,
                                     const ConstMatrixRef& fields) {
    const Eigensystem system = checked_overlaps(overlaps, couplings, fields);
    const auto power = [&](double exponent) {
        const Vector scales = system.values.array().pow(exponent);
        return product(system.vectors * scales.asDiagonal(), system.vectors.transpose());
    };
    const SphericalObjective objective(power(0.5), couplings, fields);
    Matrix conjugate = objective.start();
    double value = objective.value(conjugate);
    for (int step = 0; step < 2000 && std::isfinite(value); ++step) {
        const auto [move, promise] = objective.newton_step(conjugate);
        const double rounding = 1e-13 * (1 + std::abs(value) + conjugate.norm());
        double length = 1;
        double next = objective.value(conjugate + move);
        while (length > 1e-18 && !(next <= value - length * promise / 4 + rounding)) {
            length /= 2;
            next = objective.value(conjugate + length * move);
        }
        conjugate += length * move;
        value = next;
        // Against one sample's barrier, a step promises about 1 / samples however far the minimum
        // is.
        if (promise < std::min(rounding, 1e-3 / static_cast<double>(fields.rows())) &&
            std::isfinite(value)) {
            return {(value - static_cast<double>(overlaps.rows())) / 2,
                    power(-0.5) * conjugate * power(-0.5)};
        }
    }
    throw std::runtime_error("the spherical integral is too ill-conditioned to be resolved");
}

}  // namespace structpca
