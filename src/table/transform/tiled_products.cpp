#include <omp.h>

#include <algorithm>
#include <functional>

#include "numerics/matrix_product.hpp"
#include "numerics/vectors/vectorised.hpp"
#include "table/transform/products.hpp"

namespace structpca {
namespace {

/// A smaller tile is read sooner than threads are woken.
constexpr Index least_threaded_tile = 1 << 16;

void prepare_column(const Transformed& table, const Tile& tile, Index column, Entries entries,
                    const double* fitted, double* values) {
    const Index rows = tile.row.count;
    if (entries >= Entries::missing) {
#pragma omp simd
        for (Index i = 0; i < rows; ++i) {
            values[i] = is_marked(entries, values[i]) ? 1.0 : 0.0;
        }
        return;
    }
    if (table.count_factor.size() > 0) {
        apply_count_factors(table, table.count_factor.data() + tile.row.first, 1, values, rows,
                            values);
    }
    const double* row_factors = table.row_factor.data() + tile.row.first;
    const double fill = table.fill[column];
    const double centre = table.centre[column];
    const double factor = table.column_factor[column];
#pragma omp simd
    for (Index i = 0; i < rows; ++i) {
        values[i] = ((std::isnan(values[i]) ? fill + fitted[i] : values[i]) - centre) * factor *
                    row_factors[i];
    }
    if (entries == Entries::squares) {
#pragma omp simd
        for (Index i = 0; i < rows; ++i) {
            values[i] *= values[i];
        }
    }
}

/// Cuts the part across one side, and calls body(tile, its entries) for each piece.
void for_each_tile(const Transformed& table, const Tile& part, Side cut, Entries entries,
                   const std::function<void(const Tile&, const Matrix&)>& body) {
    Matrix values;
    Tile tile = part;
    for (Index first = part[cut].first; first < part[cut].end(); first += table_block_length) {
        tile[cut] = {first, std::min(table_block_length, part[cut].end() - first)};
        read_tile(table, tile, entries, values);
        body(tile, values);
    }
}

}  // namespace

void read_tile(const Transformed& table, const Tile& tile, Entries entries, Matrix& out) {
    out.resize(tile.row.count, tile.column.count);
    const int shares = out.size() > least_threaded_tile ? omp_get_max_threads() : 1;
    for_each_own_task(Team(), shares, [&](Index share) {
        const Range own = own_range({static_cast<int>(share), shares, {}}, out.cols());
        const auto columns =
            std::span(table.columns).subspan(tile.column.first + own.first, own.count);
        if (columns.empty()) {
            return;
        }
        table.storage->read(tile.row, columns, out.middleCols(own.first, own.count));
        const bool has_fit = table.fitted.row.cols() > 0 && entries < Entries::missing;
        Matrix fitted = Matrix::Zero(out.rows(), has_fit ? own.count : 1);
        if (has_fit) {
            const Matrix loadings =
                table.fitted.column(columns, Eigen::seqN(0, table.fitted.row.cols()));
            add_product(fitted, table.fitted.row.middleRows(tile.row.first, out.rows()),
                        loadings.transpose());
        }
        vectorised([&] {
            for (Index j = 0; j < own.count; ++j) {
                prepare_column(table, tile, columns[j], entries, fitted.col(has_fit ? j : 0).data(),
                               out.col(own.first + j).data());
            }
        });
    });
}

Matrix tiled_product(const Transformed& table, const Tile& part, Side side, const Matrix& block,
                     Entries entries) {
    Matrix result = Matrix::Zero(table.size(side), block.cols());
    const Side cut = part.row.count <= part.column.count ? Side::column : Side::row;
    for_each_tile(table, part, cut, entries, [&](const Tile& tile, const Matrix& values) {
        auto out = result.middleRows(tile[side].first, tile[side].count);
        const auto in = block.middleRows(tile[opposite(side)].first, tile[opposite(side)].count);
        if (side == Side::row) {
            add_product(out, values, in);
        } else {
            add_product(out, values.transpose(), in);
        }
    });
    return result;
}

Matrix tiled_gram(const Transformed& table, const Tile& part, Side side, const Stage& stage) {
    Matrix result = Matrix::Zero(table.size(side), table.size(side));
    const Side cut = opposite(side);
    for_each_tile(table, part, cut, Entries::values, [&](const Tile& tile, const Matrix& values) {
        stage(static_cast<double>(tile[cut].first - part[cut].first) /
              static_cast<double>(part[cut].count));
        if (side == Side::row) {
            result.selfadjointView<Eigen::Lower>().rankUpdate(values);
        } else {
            result.selfadjointView<Eigen::Lower>().rankUpdate(values.transpose());
        }
    });
    return result;
}

}  // namespace structpca
