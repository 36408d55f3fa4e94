#pragma once

#include <vector>

#include "structpca/model/linear_algebra.hpp"
#include "structpca/model/random.hpp"

namespace structpca {

/// Ritz pairs, from the greatest value down.
struct RitzPairs {
    Vector values;
    Matrix coordinates;  ///< Of the vectors, in the basis.
    Vector residuals;
    Vector weights;  ///< The share of the matrix's eigenvalues that each value stands for.
};

/// The Lanczos method on a block of random vectors, with each new block made orthogonal to all the
/// earlier ones. The caller takes the products, so that several can share a pass.
class BlockLanczos {
  public:
    /// The basis stays orthogonal to `null_vector`, unless that is empty.
    BlockLanczos(Index size, Index width, const Vector& null_vector, RandomStream random);

    /// The block to multiply. It has no columns once the basis is complete.
    const Matrix& next() const { return blocks_.back(); }
    void accept(Matrix product);

    Index steps() const { return std::ssize(blocks_) - 2; }
    Index dimension() const { return dimension_; }

    RitzPairs ritz_pairs() const;
    Matrix vectors(const ConstMatrixRef& coordinates) const;

  private:
    /// Takes the basis out of the block, and returns the coordinates that it had.
    Matrix deflate(Matrix& block) const;
    void extend(const Matrix& block);

    std::vector<Matrix> blocks_;  ///< The first holds the null vector.
    Index dimension_;
    RandomStream random_;
    Matrix projection_;  ///< Of the matrix on the basis: its lower triangle.
    Matrix coupling_;    ///< Of the next block with the last.
};

}  // namespace structpca
