#pragma once

#include <Eigen/Core>

namespace structpca {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using VectorRef = Eigen::Ref<Vector>;
using MatrixRef = Eigen::Ref<Matrix>;
using ConstVectorRef = Eigen::Ref<const Vector>;
using ConstMatrixRef = Eigen::Ref<const Matrix>;

struct Eigenpair {
    double value = 0;
    Vector vector;  ///< Of unit norm.
};

/// Eigenvalues in decreasing order, and the matching unit eigenvectors as columns.
struct Eigensystem {
    Vector values;
    Matrix vectors;
};

/// Diagonalises a symmetric matrix, of which the lower triangle is read. Its storage is reused.
Eigensystem symmetric_eigensystem(Matrix symmetric);

/// The eigenvalues alone, in decreasing order.
Vector symmetric_eigenvalues(Matrix symmetric);

}  // namespace structpca
