#include "table/table_operator.hpp"

#include <algorithm>
#include <stdexcept>

#include "numerics/matrix_product.hpp"

namespace structpca {
namespace {

/// A scattered sum costs about as much as 50 operations in BLAS. The sparse Gram matrix takes
/// density^2 / 2 of the first for each of the second, so the two routes meet near this density.
constexpr double densest_sparse_gram = 0.2;

bool is_thin(const Storage& storage) {
    const auto rows = static_cast<double>(storage.size(Side::row));
    return static_cast<double>(storage.sparse()->starts.back()) <
           densest_sparse_gram * rows * static_cast<double>(storage.size(Side::column));
}

}  // namespace

TableOperator TableOperator::in_single_precision() const {
    TableOperator table = *this;
    table.single_ = true;
    return table;
}

Holding TableOperator::own_lines(Side preferred) const {
    const std::optional<Holding> held = values_.storage->held();
    if (!held || held->side == Side::row) {
        return held.value_or(Holding{preferred, own_range(team_, size(preferred), 4)});
    }
    const auto place = [&](Index stored) {
        return std::lower_bound(values_.columns.begin(), values_.columns.end(), stored) -
               values_.columns.begin();
    };
    return {Side::column,
            {place(held->range.first), place(held->range.end()) - place(held->range.first)}};
}

Pass TableOperator::new_pass(Side preferred, Entries entries) const {
    return {own_lines(values_.stays_sparse ? Side::row : preferred), entries,
            single_ && entries == Entries::values};
}

Matrix TableOperator::run(const Pass& pass, Matrix& along) const {
    return values_.stays_sparse ? sparse_pass(values_, pass, along)
                                : tiled_pass(values_, pass, along);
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
    Pass pass = new_pass(rows() <= cols() ? Side::column : Side::row, entries);
    pass.back = side != pass.lines.side;
    pass.across = pass.back ? nullptr : &block;
    Matrix along = pass.back ? block : Matrix::Zero(size(side), block.cols());
    Matrix result = run(pass, along);
    if (!pass.back) {
        result.swap(along);
    }
    sum_over_team(team_, result);
    return result;
}

Matrix TableOperator::gram_times(Side side, Matrix block, Index masked_from,
                                 const Vector& mask) const {
    const auto hide = [&](Side own, Matrix& vectors) {
        if (own == Side::column && mask.size() > 0) {
            vectors.rightCols(vectors.cols() - masked_from).array().colwise() *= mask.array();
        }
    };
    hide(side, block);
    Pass pass = new_pass(opposite(side), Entries::values);
    Matrix result;
    if (pass.lines.side == side) {
        // No line is whole in the other direction, so the two products cannot share a panel.
        Matrix middle = times(opposite(side), block);
        hide(opposite(side), middle);
        result = times(side, middle);
    } else {
        pass.across = &block;
        pass.back = true;
        pass.masked_from = masked_from;
        pass.mask = side == Side::row && mask.size() > 0 ? &mask : nullptr;
        const Matrix own = added(side);
        const Matrix other = added(opposite(side));
        const Range lines = pass.lines.range;
        Matrix along = Matrix::Zero(size(opposite(side)), block.cols());
        auto middle = along.middleRows(lines.first, lines.count);
        if (own.cols() > 0) {
            add_product(middle, other.middleRows(lines.first, lines.count),
                        product(own.transpose(), block));
        }
        result = run(pass, along);
        if (own.cols() > 0) {
            add_product(result, own,
                        product(other.middleRows(lines.first, lines.count).transpose(), middle));
        }
        sum_over_team(team_, result);
    }
    hide(side, result);
    return result;
}

Matrix TableOperator::gram(Side side, const Stage& stage) const {
    if (values_.storage->held()) {
        throw std::invalid_argument("the exact route needs the whole table in memory");
    }
    const Holding lines = own_lines(opposite(side));
    Matrix result = side == Side::column && values_.stays_sparse && is_thin(*values_.storage)
                        ? sparse_column_gram(values_, lines.range, stage)
                        : tiled_gram(values_, lines, stage);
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
    Matrix entries = Matrix::Zero(rows(), cols());
    if (const Holding lines = own_lines(Side::column); lines.range.count > 0) {
        Tile tile{{0, rows()}, {0, cols()}};
        tile[lines.side] = lines.range;
        Matrix own;
        read_tile(values_, tile, Entries::values, own, load_lines(values_, lines).get());
        entries.block(tile.row.first, tile.column.first, own.rows(), own.cols()) = own;
    }
    sum_over_team(team_, entries);
    const Matrix loadings = added(Side::column);
    add_product(entries, values_.added.row, loadings.transpose());
    return entries;
}

Matrix TableOperator::rows_at(const std::vector<Index>& chosen) const {
    constexpr Index panel = 256;
    const Holding lines = own_lines(Side::column);
    Matrix entries = Matrix::Zero(std::ssize(chosen), cols());
    Matrix four;
    for (Index first = lines.range.first; first < lines.range.end(); first += panel) {
        Tile reach{{0, rows()}, {0, cols()}};
        reach[lines.side] = {first, std::min(panel, lines.range.end() - first)};
        const auto loaded = load_lines(values_, {lines.side, reach[lines.side]});
        for (Index i = 0; i < entries.rows(); ++i) {
            if (const Index row = chosen[i]; row >= reach.row.first && row < reach.row.end()) {
                read_tile(values_, {{row - row % 4, row % 4 + 1}, reach.column}, Entries::values,
                          four, loaded.get());
                entries.row(i).segment(reach.column.first, four.cols()) = four.row(row % 4);
            }
        }
    }
    sum_over_team(team_, entries);
    return entries;
}

}  // namespace structpca
