#include "table/table_operator.hpp"

#include "numerics/matrix_product.hpp"
#include "table/transform/products.hpp"

namespace structpca {
namespace {

/// A scattered sum costs about as much as 50 operations in BLAS. The sparse Gram matrix takes
/// density^2 / 2 of the first for each of the second, so the two routes meet near this density.
constexpr double densest_sparse_gram = 0.2;

bool is_thin(const SparseView& view) {
    return view.starts[view.rows] <
           densest_sparse_gram * static_cast<double>(view.rows) * static_cast<double>(view.columns);
}

}  // namespace

Tile TableOperator::own_part(Side cut) const {
    Tile part{{0, rows()}, {0, cols()}};
    part[cut] = own_range(team_, size(cut), 4);
    return part;
}

Matrix TableOperator::added(Side side) const {
    return side == Side::row ? values_.added.row
                             : values_.from_stored_columns(values_.added.column);
}

Matrix TableOperator::times(Side side, const Matrix& block, Entries entries) const {
    Matrix result = stored_times(side, block, entries);
    if (values_.added.row.cols() == 0 || entries >= Entries::missing) {
        return result;
    }
    const Matrix own = added(side);
    const Matrix other = added(opposite(side));
    if (entries == Entries::values) {
        add_product(result, own, product(other.transpose(), block));
        return result;
    }
    // (s + a b^T)^2 = s^2 + a (2 s b + b^T b a^T)^T
    for (Index c = 0; c < block.cols(); ++c) {
        const Matrix weighted = block.col(c).asDiagonal() * other;
        Matrix cross = 2 * stored_times(side, weighted, Entries::values);
        add_product(cross, own, product(other.transpose(), weighted));
        result.col(c) += cross.cwiseProduct(own).rowwise().sum();
    }
    return result;
}

Matrix TableOperator::stored_times(Side side, const Matrix& block, Entries entries) const {
    Matrix result =
        values_.stays_sparse
            ? sparse_product(values_, own_part(Side::row).row, side, block, entries)
            : tiled_product(values_, own_part(rows() <= cols() ? Side::column : Side::row), side,
                            block, entries);
    sum_over_team(team_, result);
    return result;
}

Matrix TableOperator::gram(Side side, const Stage& stage) const {
    const Tile part = own_part(opposite(side));
    Matrix result =
        side == Side::column && values_.stays_sparse && is_thin(*values_.storage->sparse())
            ? sparse_column_gram(values_, part.row, stage)
            : tiled_gram(values_, part, side, stage);
    sum_over_team(team_, result);
    if (values_.added.row.cols() > 0) {
        const Matrix own = added(side);
        const Matrix other = added(opposite(side));
        Matrix cross = stored_times(side, other, Entries::values);
        add_product(cross, own, product(other.transpose(), other), 0.5);
        add_product(result, own, cross.transpose());
        add_product(result, cross, own.transpose());
    }
    return result;
}

Vector TableOperator::sums(Side side, Entries entries) const {
    return times(side, Vector::Ones(size(opposite(side))), entries);
}

Matrix TableOperator::dense() const {
    Matrix entries;
    read_tile(values_, {{0, rows()}, {0, cols()}}, Entries::values, entries);
    const Matrix loadings = added(Side::column);
    add_product(entries, values_.added.row, loadings.transpose());
    return entries;
}

}  // namespace structpca
