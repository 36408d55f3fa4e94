#pragma once

#include "structpca/model/linear_algebra.hpp"

/// Functions of small symmetric matrices. Where there are many, each is a column of size^2 entries
/// and takes one lane of the CPU's vectors, which spares a LAPACK call for each.
namespace structpca {

/// One symmetric matrix to a power, after its eigenvalues are raised to `floor`.
Matrix raised_power(const Matrix& symmetric, double floor, double power);

/// (X^T X)^(-1/2), likewise: X times it has orthonormal columns.
Matrix whitening_of(const Matrix& columns, double floor);

/// Inverts positive definite matrices in place.
void invert_each(MatrixRef matrices, Index size);

/// Covariances that hold white noise of variance 1, and so have no eigenvalue under 1.
struct NoisyCovariances {
    Matrix covariances;
    Matrix precisions;
    Vector log_determinants;
    Matrix axes;    ///< The eigenvectors of each.
    Matrix values;  ///< size x count
};

/// Raises each matrix's eigenvalues to 1.
NoisyCovariances raise_each_to_identity(const Matrix& matrices, Index size);

}  // namespace structpca
