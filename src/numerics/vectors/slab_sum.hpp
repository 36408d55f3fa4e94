#pragma once

#include "numerics/vectors/real.hpp"
#include "numerics/vectors/slabs.hpp"

namespace structpca {

/// A small matrix that is a sum over a long array's rows. Each slab adds to a part of its own.
class SlabSum {
  public:
    SlabSum(Index array_rows, Index rows, Index columns)
        : columns_(columns), parts_(Matrix::Zero(rows, columns * slab_count(array_rows))) {}

    auto part(Index slab) { return parts_.middleCols(slab * columns_, columns_); }

    Matrix total() const {
        Matrix sum = parts_.leftCols(columns_);
        for (Index first = columns_; first < parts_.cols(); first += columns_) {
            sum += parts_.middleCols(first, columns_);
        }
        return sum;
    }

  private:
    Index columns_;
    Matrix parts_;
};

}  // namespace structpca
