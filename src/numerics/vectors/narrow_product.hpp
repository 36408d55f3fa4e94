#pragma once

#include "numerics/vectors/real.hpp"

/// Products whose operands fit in the cache. BLAS would first copy both, and an older one does not
/// use the widest vectors.
namespace structpca {

/// A matrix in any order: entry (i, j) is values[i * row_stride + j * column_stride].
template <class Number>
struct AnyOrder {
    const Number* values;
    Index row_stride;
    Index column_stride;

    AnyOrder transposed() const { return {values, column_stride, row_stride}; }
};

template <class Stored>
auto any_order(const Stored& matrix) {
    return AnyOrder<typename Stored::Scalar>{matrix.data(), matrix.rowStride(), matrix.colStride()};
}

/// out <- out + left right, on one thread. It is fastest where `out` has a multiple of 64 bytes of
/// rows.
void add_narrow_product(MatrixRef out, const ConstMatrixRef& left, AnyOrder<double> right);
void add_narrow_product(Eigen::Ref<Eigen::MatrixXf> out,
                        const Eigen::Ref<const Eigen::MatrixXf>& left, AnyOrder<float> right);

template <class Stored>
Matrix narrow_product(const ConstMatrixRef& left, const Stored& right) {
    Matrix result = Matrix::Zero(left.rows(), right.cols());
    add_narrow_product(result, left, any_order(right));
    return result;
}

}  // namespace structpca
