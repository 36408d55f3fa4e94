#include <omp.h>

#include <algorithm>
#include <type_traits>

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

/// A tile of so many lines and so many entries across them stays in the second cache.
constexpr Index panel_lines = 192;
constexpr Index tile_depth = 384;

template <class Number>
class TileSource {
  public:
    TileSource(const Transformed& table, Entries entries)
        : table_(table),
          entries_(entries),
          row_factors_(table.row_factor.cast<float>()),
          even_rows_((table.row_factor.array() == 1).all()) {}

    /// The result holds until the next call.
    AnyOrder<Number> read(const Storage& storage, const Tile& tile) {
        if (std::is_same_v<Number, double> || table_.count_factor.size() > 0 ||
            table_.fitted.row.cols() > 0) {
            read_tile(table_, tile, entries_, doubles_, &storage);
            if constexpr (std::is_same_v<Number, double>) {
                return any_order(doubles_);
            } else {
                return any_order(singles_ = doubles_.cast<float>());
            }
        }
        if constexpr (std::is_same_v<Number, float>) {
            singles_.resize(tile.row.count, tile.column.count);
            const AnyOrder<float> values = storage.read_single(
                tile.row, std::span(table_.columns).subspan(tile.column.first, tile.column.count),
                {table_.fill.data(), table_.centre.data(), table_.column_factor.data()},
                singles_.data());
            const auto factors = row_factors_.segment(tile.row.first, tile.row.count).asDiagonal();
            if (!even_rows_ && values.row_stride == 1) {
                singles_ = factors * singles_;
            } else if (!even_rows_) {
                auto turned =
                    Eigen::MatrixXf::Map(singles_.data(), singles_.cols(), singles_.rows());
                turned = turned * factors;
            }
            return values;
        }
        return {};
    }

  private:
    const Transformed& table_;
    Entries entries_;
    Eigen::VectorXf row_factors_;
    bool even_rows_;
    Matrix doubles_;
    Eigen::MatrixXf singles_;
};

template <class Number>
Matrix tiled_pass_in(const Transformed& table, const Pass& pass, Matrix& along) {
    const Side cut = pass.lines.side;
    const Index depth = table.size(opposite(cut));
    const Index width = along.cols();
    TurnedBlock<Number> across(width, pass.across != nullptr ? depth : 0);
    if (pass.across != nullptr) {
        (*across).topRows(width) = pass.across->transpose().cast<Number>();
    }
    const int shares =
        pass.lines.range.count * depth > least_threaded_tile ? omp_get_max_threads() : 1;
    std::vector<TurnedBlock<Number>> sums(shares, {width, pass.back ? depth : 0});
    for_each_own_task(Team(), shares, [&](Index share) {
        const Range own =
            own_range({static_cast<int>(share), shares, {}}, pass.lines.range.count, 4);
        TileSource<Number> source(table, pass.entries);
        TurnedBlock<Number> buffer(width, panel_lines);
        for (Index first = own.first; first < own.end(); first += panel_lines) {
            const Range lines{pass.lines.range.first + first,
                              std::min(panel_lines, own.end() - first)};
            const std::shared_ptr<const Storage> loaded = load_lines(table, {cut, lines});
            // Each tile comes with its lines as columns.
            const auto for_each_tile = [&](const auto& body) {
                Tile tile{lines, lines};
                for (Index start = 0; start < depth; start += tile_depth) {
                    tile[opposite(cut)] = {start, std::min(tile_depth, depth - start)};
                    const AnyOrder<Number> values =
                        source.read(loaded ? *loaded : *table.storage, tile);
                    body(tile[opposite(cut)], cut == Side::column ? values : values.transposed());
                }
            };
            auto panel = along.middleRows(lines.first, lines.count);
            auto middle = (*buffer).leftCols(lines.count);
            if (pass.across != nullptr) {
                middle.setZero();
                for_each_tile([&](Range part, AnyOrder<Number> values) {
                    add_narrow_product(middle, (*across).middleCols(part.first, part.count),
                                       values);
                });
                panel += middle.topRows(width).transpose().template cast<double>();
            }
            if (pass.mask != nullptr) {
                panel.rightCols(width - pass.masked_from).array().colwise() *=
                    pass.mask->segment(lines.first, lines.count).array();
            }
            if (pass.back) {
                middle.topRows(width) = panel.transpose().template cast<Number>();
                for_each_tile([&](Range part, AnyOrder<Number> values) {
                    add_narrow_product((*sums[share]).middleCols(part.first, part.count), middle,
                                       values.transposed());
                });
            }
        }
    });
    Matrix result = Matrix::Zero(pass.back ? depth : 0, width);
    for (TurnedBlock<Number>& sum : sums) {
        result += (*sum).topRows(width).transpose().template cast<double>();
    }
    return result;
}

}  // namespace

void read_tile(const Transformed& table, const Tile& tile, Entries entries, Matrix& out,
               const Storage* storage) {
    out.resize(tile.row.count, tile.column.count);
    const int shares =
        out.size() > least_threaded_tile && storage == nullptr ? omp_get_max_threads() : 1;
    for_each_own_task(Team(), shares, [&](Index share) {
        const Range own = own_range({static_cast<int>(share), shares, {}}, out.cols());
        const auto columns =
            std::span(table.columns).subspan(tile.column.first + own.first, own.count);
        if (columns.empty()) {
            return;
        }
        (storage != nullptr ? *storage : *table.storage)
            .read(tile.row, columns, out.middleCols(own.first, own.count));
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

std::shared_ptr<const Storage> load_lines(const Transformed& table, const Holding& lines) {
    if (lines.side == Side::row) {
        return table.storage->load(lines.range);
    }
    const Index first = table.columns[lines.range.first];
    return table.storage->load({first, table.columns[lines.range.end() - 1] + 1 - first});
}

Matrix tiled_pass(const Transformed& table, const Pass& pass, Matrix& along) {
    return pass.single ? tiled_pass_in<float>(table, pass, along)
                       : tiled_pass_in<double>(table, pass, along);
}

Matrix tiled_gram(const Transformed& table, const Holding& lines, const Stage& stage) {
    const Index size = table.size(opposite(lines.side));
    Matrix result = Matrix::Zero(size, size);
    Matrix values;
    Tile tile{{0, size}, {0, size}};
    for (Index done = 0; done < lines.range.count; done += table_block_length) {
        stage(static_cast<double>(done) / static_cast<double>(lines.range.count));
        tile[lines.side] = {lines.range.first + done,
                            std::min(table_block_length, lines.range.count - done)};
        read_tile(table, tile, Entries::values, values);
        if (lines.side == Side::column) {
            result.selfadjointView<Eigen::Lower>().rankUpdate(values);
        } else {
            result.selfadjointView<Eigen::Lower>().rankUpdate(values.transpose());
        }
    }
    return result;
}

}  // namespace structpca
