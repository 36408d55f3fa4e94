#include "numerics/krylov/leading_eigenpairs.hpp"

#include <Spectra/SymEigsSolver.h>

#include "numerics/symmetric.hpp"

namespace structpca {
namespace {

/// The product with the matrix over `unit`. Spectra's own thresholds are absolute, and on a tiny
/// matrix it accepts vectors that have not converged.
struct ScaledProduct {
    using Scalar = double;
    const Matrix& lower;
    double unit;

    Index rows() const { return lower.rows(); }
    Index cols() const { return lower.cols(); }
    void perform_op(const double* in, double* out) const {
        Eigen::Map<Vector> result(out, rows());
        result.noalias() = lower.selfadjointView<Eigen::Lower>() * Vector::Map(in, rows());
        result /= unit;
    }
};

}  // namespace

std::optional<Eigensystem> leading_eigenpairs(const Matrix& lower, Index count, Index krylov_size,
                                              double tolerance) {
    constexpr Index most_restarts = 200;
    ScaledProduct matrix{lower, unit_of_entries(lower)};
    Spectra::SymEigsSolver<ScaledProduct> solver(matrix, count, krylov_size);
    solver.init();
    if (solver.compute(Spectra::SortRule::LargestAlge, most_restarts, tolerance) < count) {
        return std::nullopt;
    }
    return Eigensystem{matrix.unit * solver.eigenvalues(), solver.eigenvectors()};
}

}  // namespace structpca
