#include "numerics/matrix_product.hpp"

#include <stdexcept>

namespace structpca {

Matrix product(const Operand& left, const Operand& right) {
    Matrix result = Matrix::Zero(left.rows(), right.cols());
    add_product(result, left, right);
    return result;
}

void add_product(MatrixRef out, const Operand& left, const Operand& right, double factor) {
    if (left.cols() != right.rows() || out.rows() != left.rows() || out.cols() != right.cols()) {
        throw std::logic_error("the shapes of a matrix product do not fit");
    }
    if (left.transposed && right.transposed) {
        out += factor * product(right.stored, left.stored).transpose();
    } else if (left.transposed) {
        out.noalias() += factor * left.stored.transpose() * right.stored;
    } else if (right.transposed) {
        out.noalias() += factor * left.stored * right.stored.transpose();
    } else {
        out.noalias() += factor * left.stored * right.stored;
    }
}

}  // namespace structpca
