#include "numerics/leading_eigenpairs.hpp"

#include <Spectra/MatOp/DenseSymMatProd.h>
#include <Spectra/SymEigsSolver.h>

namespace structpca {

std::optional<Eigensystem> leading_eigenpairs(const Matrix& lower, Index count, Index krylov_size,
                                              double tolerance) {
    constexpr Index most_restarts = 200;
    Spectra::DenseSymMatProd<double> matrix(lower);
    Spectra::SymEigsSolver<decltype(matrix)> solver(matrix, count, krylov_size);
    solver.init();
    if (solver.compute(Spectra::SortRule::LargestAlge, most_restarts, tolerance) < count) {
        return std::nullopt;
    }
    return Eigensystem{solver.eigenvalues(), solver.eigenvectors()};
}

}  // namespace structpca
