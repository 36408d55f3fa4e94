#pragma once

#include "structpca/model/linear_algebra.hpp"

/// The product of two dense matrices, compiled once. Eigen's operator compiles it anew for every
/// pair of expression types, at about a second each.
namespace structpca {

/// A matrix or its transpose, which is read where it lies. Any other expression is evaluated.
struct Operand {
    template <class Expression>
    Operand(const Eigen::MatrixBase<Expression>& matrix) : stored(matrix) {}
    template <class Expression>
    Operand(const Eigen::Transpose<Expression>& matrix)
        : stored(matrix.nestedExpression()), transposed(true) {}

    /// A copy would point into this one's evaluated expression.
    Operand(const Operand&) = delete;
    Operand& operator=(const Operand&) = delete;

    Index rows() const { return transposed ? stored.cols() : stored.rows(); }
    Index cols() const { return transposed ? stored.rows() : stored.cols(); }

    ConstMatrixRef stored;
    bool transposed = false;
};

/// left right
Matrix product(const Operand& left, const Operand& right);

/// out <- out + factor left right. `out` must not overlap the other two. Throws std::logic_error
/// if the shapes do not fit.
void add_product(MatrixRef out, const Operand& left, const Operand& right, double factor = 1);

}  // namespace structpca
