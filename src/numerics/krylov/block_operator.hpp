#pragma once

#include "numerics/stage.hpp"
#include "structpca/model/linear_algebra.hpp"
#include "structpca/numerics/sides.hpp"

namespace structpca {

/// A matrix Y that is known by its products with blocks of vectors.
class BlockOperator {
  public:
    virtual ~BlockOperator() = default;

    virtual Index size(Side side) const = 0;
    Index rows() const { return size(Side::row); }
    Index cols() const { return size(Side::column); }

    /// The product that has a row for each of `side`: Y block, or Y^T block.
    virtual Matrix times(Side side, const Matrix& block) const = 0;

    /// Y Y^T block for the rows, or Y^T Y block, in one pass. The block's columns from
    /// `masked_from` on see only the columns of Y at which `mask` is 1, if that is not empty.
    virtual Matrix gram_times(Side side, Matrix block, Index masked_from,
                              const Vector& mask) const = 0;

    /// The lower triangle of Y Y^T for the rows, or of Y^T Y.
    virtual Matrix gram(Side side, const Stage& stage) const = 0;
};

}  // namespace structpca
