#include "analysis/table/prepared/prepared_table.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "analysis/factors/shared_work.hpp"
#include "analysis/table/prepared/sparse_products.hpp"
#include "analysis/table/prepared/table_tiles.hpp"
#include "numerics/matrix_product.hpp"
#include "structpca/analysis/table_pca.hpp"

namespace structpca {
namespace {

/// A scattered sum costs about as much as 50 operations in BLAS. The sparse Gram matrix takes
/// density^2 / 2 of the first for each of the second, so the two routes meet near this density.
constexpr double densest_sparse_gram = 0.2;

void check_sparse_order(const SparseView& view) {
    for (Index row = 0; row < view.rows; ++row) {
        bool ordered = 0 <= view.starts[row] && view.starts[row] <= view.starts[row + 1] &&
                       view.starts[row + 1] <= view.starts[view.rows];
        int previous = -1;
        for (int at = view.starts[row]; ordered && at < view.starts[row + 1]; ++at) {
            ordered = view.indices[at] > previous;
            previous = view.indices[at];
        }
        if (!ordered || previous >= view.columns) {
            throw std::invalid_argument(
                "each row of a sparse table must list its columns once each, in rising order");
        }
    }
}

/// Calls body(tile, entries) for this member's blocks of whole columns, or of whole rows.
void for_each_own_tile(const PreparedTable& table, bool whole_columns, Entries entries,
                       const std::function<void(const Tile&, const Matrix&)>& body) {
    const Index length = whole_columns ? table.cols() : table.rows();
    Matrix block;
    for (Index first = 0; first < length; first += table_block_length) {
        const Index count = std::min(table_block_length, length - first);
        if (is_own_task(table.team, first / table_block_length)) {
            const Tile tile = whole_columns ? Tile{0, table.rows(), first, count}
                                            : Tile{first, count, 0, table.cols()};
            read_tile(table, tile, entries, block);
            body(tile, block);
        }
    }
}

}  // namespace

PreparedTable::PreparedTable(const TableView& view, Team members)
    : source(view),
      team(std::move(members)),
      stays_sparse(std::holds_alternative<SparseView>(view)) {
    const auto shape = shape_of(view);
    if (stays_sparse) {
        check_sparse_order(std::get<SparseView>(view));
    }
    columns.resize(shape.second);
    std::iota(columns.begin(), columns.end(), 0);
    row_factor.setOnes(shape.first);
    fill.setZero(shape.second);
    centre.setZero(shape.second);
    column_factor.setOnes(shape.second);
}

PreparedTable PreparedTable::with_columns(const std::vector<Index>& places) const {
    PreparedTable part = *this;
    part.columns.clear();
    for (const Index place : places) {
        part.columns.push_back(columns[place]);
    }
    return part;
}

Matrix PreparedTable::to_source_columns(const Matrix& by_column) const {
    Matrix result = Matrix::Zero(centre.size(), by_column.cols());
    for (Index j = 0; j < cols(); ++j) {
        result.row(columns[j]) = by_column.row(j);
    }
    return result;
}

Matrix PreparedTable::from_source_columns(const Matrix& by_source_column) const {
    Matrix result(cols(), by_source_column.cols());
    for (Index j = 0; j < cols(); ++j) {
        result.row(j) = by_source_column.row(columns[j]);
    }
    return result;
}

Matrix PreparedTable::times(const Matrix& by_column, Entries entries) const {
    if (stays_sparse) {
        return sparse_times(*this, by_column, entries);
    }
    Matrix result = Matrix::Zero(rows(), by_column.cols());
    for_each_own_tile(*this, rows() <= cols(), entries, [&](const Tile& tile, const Matrix& block) {
        add_product(result.middleRows(tile.first_row, tile.rows), block,
                    by_column.middleRows(tile.first_column, tile.columns));
    });
    sum_over_team(team, result);
    return result;
}

Matrix PreparedTable::transposed_times(const Matrix& by_row, Entries entries) const {
    if (stays_sparse) {
        return sparse_transposed_times(*this, by_row, entries);
    }
    Matrix result = Matrix::Zero(cols(), by_row.cols());
    for_each_own_tile(*this, rows() <= cols(), entries, [&](const Tile& tile, const Matrix& block) {
        add_product(result.middleRows(tile.first_column, tile.columns), block.transpose(),
                    by_row.middleRows(tile.first_row, tile.rows));
    });
    sum_over_team(team, result);
    return result;
}

Matrix PreparedTable::gram(bool of_rows, const std::function<void(double)>& progress) const {
    if (stays_sparse && !of_rows) {
        const auto& view = std::get<SparseView>(source);
        if (view.starts[view.rows] < densest_sparse_gram * static_cast<double>(view.rows) *
                                         static_cast<double>(view.columns)) {
            return sparse_column_gram(*this, progress);
        }
    }
    const Index size = of_rows ? rows() : cols();
    const auto length = static_cast<double>(of_rows ? cols() : rows());
    Matrix result = Matrix::Zero(size, size);
    for_each_own_tile(*this, of_rows, Entries::values, [&](const Tile& tile, const Matrix& block) {
        progress(static_cast<double>(tile.first_row + tile.first_column) / length);
        if (of_rows) {
            result.selfadjointView<Eigen::Lower>().rankUpdate(block);
        } else {
            result.selfadjointView<Eigen::Lower>().rankUpdate(block.transpose());
        }
    });
    sum_over_team(team, result);
    return result;
}

}  // namespace structpca
