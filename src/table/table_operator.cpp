#include "table/table_operator.hpp"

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

Matrix TableOperator::times(Side side, const Matrix& block, Entries entries) const {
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
    return result;
}

Vector TableOperator::sums(Side side, Entries entries) const {
    return times(side, Vector::Ones(size(opposite(side))), entries);
}

Matrix TableOperator::dense() const {
    Matrix entries;
    read_tile(values_, {{0, rows()}, {0, cols()}}, Entries::values, entries);
    return entries;
}

}  // namespace structpca
