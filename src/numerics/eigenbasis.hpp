#pragma once

#include "numerics/stage.hpp"
#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// The largest matrix whose workspace LAPACK's integers can count.
Index largest_diagonalisable_size();

/// A symmetric matrix's eigenvectors B, which are never formed: they stay a product of Householder
/// reflectors, held in the matrix's own storage, and the eigenvectors of a tridiagonal matrix. That
/// saves 2 N^3 operations. The peak memory is three such matrices.
class Eigenbasis {
  public:
    /// Reads the lower triangle. Throws std::length_error beyond `largest_diagonalisable_size`.
    explicit Eigenbasis(Matrix symmetric, const Stage& stage = {});

    const Vector& values() const { return values_; }  ///< Decreasing.

    void to_coordinates(MatrixRef columns) const;    ///< columns <- B^T columns
    void from_coordinates(MatrixRef columns) const;  ///< columns <- B columns

  private:
    Vector reduce(const Stage& stage);
    void reflect(char transpose, MatrixRef columns) const;

    Matrix reflectors_;  ///< With `tau_`, as dsytrd leaves them.
    Vector tau_;
    Vector values_;
    Matrix axes_;
};

}  // namespace structpca
