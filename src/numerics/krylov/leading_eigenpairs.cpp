#include "numerics/krylov/leading_eigenpairs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "numerics/symmetric.hpp"
#include "structpca/model/random.hpp"

namespace structpca {
namespace {

/// Wu and Simon's thick restart: a full basis shrinks to its leading Ritz vectors, and grows again.
template <class Real>
class RestartedLanczos {
  public:
    using Product = std::function<void(const Real*, Real*)>;

    RestartedLanczos(const Product& product, Index size, Index krylov_size)
        : product_(product),
          basis_(size, krylov_size + 1),
          projection_(Matrix::Zero(krylov_size + 1, krylov_size)) {
        draw(0);
    }

    std::optional<Eigensystem> solve(Index count, int most_restarts, double tolerance,
                                     bool with_vectors) {
        const Index full = projection_.cols();
        const double least_value = std::pow(std::numeric_limits<Real>::epsilon(), 2.0 / 3);
        Index kept = 0;
        for (int restart = 0; restart < most_restarts; ++restart) {
            for (Index j = kept; j < full; ++j) {
                extend(j, j == kept ? 0 : j - 1);
            }
            const Eigensystem ritz = symmetric_eigensystem(projection_.topRows(full));
            const Vector leaks = projection_(full, full - 1) * ritz.vectors.row(full - 1);
            if ((leaks.head(count).array().abs() <=
                 tolerance * ritz.values.head(count).array().abs().max(least_value))
                    .all()) {
                const Index wanted = with_vectors ? count : 0;
                turn(ritz.vectors.leftCols(wanted).template cast<Real>());
                return Eigensystem{ritz.values.head(count),
                                   basis_.leftCols(wanted).template cast<double>()};
            }
            kept = std::min(count + (full - count) / 3, full - 1);
            turn(ritz.vectors.leftCols(kept).template cast<Real>());
            basis_.col(kept) = basis_.col(full);
            projection_.setZero();
            projection_.diagonal().head(kept) = ritz.values.head(kept);
            projection_.row(kept).head(kept) = leaks.head(kept);
        }
        return std::nullopt;
    }

  private:
    using Column = Eigen::VectorX<Real>;

    double dot(Index a, Index b) const {
        return basis_.col(a).template cast<double>().dot(basis_.col(b).template cast<double>());
    }

    /// Makes column j a unit vector that is orthogonal to those before it, and returns the norm
    /// that it was divided by. That is 0 if it lay in their span.
    double orthonormalise(Index j) {
        double norm = std::sqrt(dot(j, j));
        for (int round = 0; round < 3; ++round) {
            const Column along = basis_.leftCols(j).transpose() * basis_.col(j);
            basis_.col(j).noalias() -= basis_.leftCols(j) * along;
            if (const double before = std::exchange(norm, std::sqrt(dot(j, j)));
                norm > std::max<double>(before / 2, std::numeric_limits<Real>::min())) {
                basis_.col(j) /= static_cast<Real>(norm);
                return norm;
            }
        }
        return 0;
    }

    void draw(Index j) {
        for (Real& entry : basis_.col(j)) {
            entry = static_cast<Real>(random_.uniform() - 0.5);
        }
        orthonormalise(j);
    }

    /// The product of column j is known to lie along the columns from `first` to j + 1.
    void extend(Index j, Index first) {
        product_(basis_.col(j).data(), basis_.col(j + 1).data());
        projection_(j, j) = dot(j, j + 1);
        const Column known = projection_.row(j).segment(first, j + 1 - first).template cast<Real>();
        basis_.col(j + 1).noalias() -= basis_.middleCols(first, known.size()) * known;
        projection_(j + 1, j) = orthonormalise(j + 1);
        if (projection_(j + 1, j) == 0) {
            draw(j + 1);
        }
    }

    /// Replaces the first columns by these combinations of the basis, without a copy of it.
    void turn(const Eigen::MatrixX<Real>& factors) {
        constexpr Index panel = 1024;
        for (Index first = 0; first < basis_.rows(); first += panel) {
            auto rows = basis_.middleRows(first, std::min(panel, basis_.rows() - first));
            rows.leftCols(factors.cols()) = (rows.leftCols(factors.rows()) * factors).eval();
        }
    }

    const Product& product_;
    Eigen::MatrixX<Real> basis_;
    Matrix projection_;  ///< Of the operator on the basis: its lower triangle, and one more row.
    RandomStream random_{0};
};

}  // namespace

std::optional<Eigensystem> leading_eigenpairs(const Matrix& lower, Index count, Index krylov_size,
                                              double tolerance) {
    const double unit = unit_of_entries(lower);
    const RestartedLanczos<double>::Product product = [&](const double* in, double* out) {
        Eigen::Map<Vector> result(out, lower.rows());
        result.noalias() = lower.selfadjointView<Eigen::Lower>() * Vector::Map(in, lower.rows());
        result /= unit;
    };
    auto pairs = RestartedLanczos<double>(product, lower.rows(), krylov_size)
                     .solve(count, 200, tolerance, true);
    if (pairs) {
        pairs->values *= unit;
    }
    return pairs;
}

std::optional<Eigensystem> leading_eigenpairs(
    const std::function<void(const float* in, float* out)>& product, Index size, Index count,
    Index krylov_size, double tolerance, bool with_vectors) {
    return RestartedLanczos<float>(product, size, krylov_size)
        .solve(count, 2000, tolerance, with_vectors);
}

}  // namespace structpca
