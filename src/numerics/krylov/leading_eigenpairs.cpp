#include "numerics/krylov/leading_eigenpairs.hpp"

#include <Spectra/SymEigsSolver.h>

#include "numerics/symmetric.hpp"

namespace structpca {
namespace {

/// In the form that Spectra asks for.
template <class Real>
struct SpectraProduct {
    using Scalar = Real;
    std::function<void(const Real*, Real*)> perform_op;
    Index size;

    Index rows() const { return size; }
    Index cols() const { return size; }
};

template <class Real>
std::optional<Eigensystem> restarted_lanczos(SpectraProduct<Real> product, Index count,
                                             Index krylov_size, Index most_restarts,
                                             double tolerance, bool with_vectors) {
    Spectra::SymEigsSolver<SpectraProduct<Real>> solver(product, count, krylov_size);
    solver.init();
    if (solver.compute(Spectra::SortRule::LargestAlge, most_restarts,
                       static_cast<Real>(tolerance)) < count) {
        return std::nullopt;
    }
    return Eigensystem{
        solver.eigenvalues().template cast<double>(),
        with_vectors ? Matrix(solver.eigenvectors().template cast<double>()) : Matrix()};
}

}  // namespace

std::optional<Eigensystem> leading_eigenpairs(const Matrix& lower, Index count, Index krylov_size,
                                              double tolerance) {
    // Spectra's thresholds are absolute: on a tiny matrix it accepts vectors that have not
    // converged.
    const double unit = unit_of_entries(lower);
    const auto product = [&](const double* in, double* out) {
        Eigen::Map<Vector> result(out, lower.rows());
        result.noalias() = lower.selfadjointView<Eigen::Lower>() * Vector::Map(in, lower.rows());
        result /= unit;
    };
    auto pairs = restarted_lanczos<double>({product, lower.rows()}, count, krylov_size, 200,
                                           tolerance, true);
    if (pairs) {
        pairs->values *= unit;
    }
    return pairs;
}

std::optional<Eigensystem> leading_eigenpairs(
    const std::function<void(const float* in, float* out)>& product, Index size, Index count,
    Index krylov_size, double tolerance, bool with_vectors) {
    return restarted_lanczos<float>({product, size}, count, krylov_size, 2000, tolerance,
                                    with_vectors);
}

}  // namespace structpca
