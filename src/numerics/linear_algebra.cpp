#include "structpca/model/linear_algebra.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "numerics/lapack.hpp"
#include "numerics/symmetric.hpp"

namespace structpca {
namespace {

Vector diagonalise_in_place(Matrix& symmetric, char job) {
    check_symmetric(symmetric);
    const Index size = symmetric.rows();
    const lapack_int n = lapack_size(size);
    if (job == 'V') {
        lapack_size(1 + 6 * size + 2 * size * size);  // The workspace, which LAPACK does not check.
    }
    Vector values(size);
    check_lapack(LAPACKE_dsyevd(LAPACK_COL_MAJOR, job, 'L', n, symmetric.data(), std::max(n, 1),
                                values.data()),
                 "dsyevd");
    return values.reverse();
}

}  // namespace

void check_symmetric(const Matrix& lower) {
    if (lower.rows() != lower.cols()) {
        throw std::invalid_argument("a symmetric matrix must be a square matrix");
    }
    for (Index j = 0; j < lower.cols(); ++j) {
        if (!lower.col(j).tail(lower.rows() - j).allFinite()) {
            throw std::invalid_argument("a symmetric matrix's entries must be finite");
        }
    }
}

double unit_of_entries(const Matrix& lower) {
    double largest = std::numeric_limits<double>::min();
    for (Index j = 0; j < lower.cols(); ++j) {
        largest = std::max(largest, lower.col(j).tail(lower.rows() - j).cwiseAbs().maxCoeff());
    }
    return std::ldexp(1.0, std::ilogb(largest));
}

Eigensystem symmetric_eigensystem(Matrix symmetric) {
    Vector values = diagonalise_in_place(symmetric, 'V');
    symmetric.rowwise().reverseInPlace();
    return {std::move(values), std::move(symmetric)};
}

Vector symmetric_eigenvalues(Matrix symmetric) {
    return diagonalise_in_place(symmetric, 'N');
}

}  // namespace structpca
