#include "analysis/table/prepared/table_tiles.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>

#include "numerics/vectors/vectorised.hpp"

namespace structpca {
namespace {

/// A smaller tile is read sooner than threads are woken.
constexpr Index least_threaded_tile = 1 << 16;

using FourGenotypes = std::array<double, 4>;

constexpr std::array<FourGenotypes, 256> genotypes_of_byte = [] {
    constexpr FourGenotypes copies{2, std::numeric_limits<double>::quiet_NaN(), 1, 0};
    std::array<FourGenotypes, 256> table{};
    for (std::size_t byte = 0; byte < table.size(); ++byte) {
        for (std::size_t place = 0; place < 4; ++place) {
            table[byte][place] = copies[byte >> (2 * place) & 3];
        }
    }
    return table;
}();

void unpack_marker(const GenotypeView& view, const Tile& tile, Index marker, double* out) {
    static_assert(table_block_length % 4 == 0, "a tile must start at a whole byte");
    const std::uint8_t* bytes = view.codes + marker * ((view.rows + 3) / 4) + tile.first_row / 4;
    const Index whole = tile.rows / 4;
    for (Index b = 0; b < whole; ++b) {
        std::memcpy(out + 4 * b, genotypes_of_byte[bytes[b]].data(), sizeof(FourGenotypes));
    }
    if (tile.rows % 4 > 0) {
        std::copy_n(genotypes_of_byte[bytes[whole]].begin(), tile.rows % 4, out + 4 * whole);
    }
}

template <class Number>
void copy_dense_column(const StridedView<Number>& view, const Tile& tile, Index column,
                       double* out) {
    const Number* first =
        view.values + tile.first_row * view.row_stride + column * view.column_stride;
    if (view.row_stride == 1) {
        std::copy_n(first, tile.rows, out);
        return;
    }
    for (Index i = 0; i < tile.rows; ++i) {
        out[i] = first[i * view.row_stride];
    }
}

void scatter_sparse_rows(const SparseView& view, const Tile& tile, const Index* columns,
                         Matrix& out) {
    const Index lowest = columns[0];
    const Index highest = columns[tile.columns - 1];
    std::vector<Index> places(highest - lowest + 1, -1);
    for (Index j = 0; j < tile.columns; ++j) {
        places[columns[j] - lowest] = j;
    }
    out.setZero();
#pragma omp parallel for if (out.size() > least_threaded_tile)
    for (Index i = 0; i < tile.rows; ++i) {
        const int* end = view.indices + view.starts[tile.first_row + i + 1];
        const int* at =
            std::lower_bound(view.indices + view.starts[tile.first_row + i], end, lowest);
        for (; at != end && *at <= highest; ++at) {
            if (const Index place = places[*at - lowest]; place >= 0) {
                out(i, place) = view.values[at - view.indices];
            }
        }
    }
}

void prepare_column(const PreparedTable& table, const Tile& tile, Index column, Entries entries,
                    double* values) {
    const Index rows = tile.rows;
    if (entries >= Entries::missing) {
#pragma omp simd
        for (Index i = 0; i < rows; ++i) {
            values[i] = is_marked(entries, values[i]) ? 1.0 : 0.0;
        }
        return;
    }
    if (table.count_factor.size() > 0) {
        const double* factors = table.count_factor.data() + tile.first_row;
#pragma omp simd
        for (Index i = 0; i < rows; ++i) {
            values[i] = std::log(1 + factors[i] * values[i]);
        }
    }
    const double* row_factors = table.row_factor.data() + tile.first_row;
    const double fill = table.fill[column];
    const double centre = table.centre[column];
    const double factor = table.column_factor[column];
#pragma omp simd
    for (Index i = 0; i < rows; ++i) {
        values[i] = ((std::isnan(values[i]) ? fill : values[i]) - centre) * factor * row_factors[i];
    }
    if (entries == Entries::squares) {
#pragma omp simd
        for (Index i = 0; i < rows; ++i) {
            values[i] *= values[i];
        }
    }
}

}  // namespace

void read_tile(const PreparedTable& table, const Tile& tile, Entries entries, Matrix& out) {
    out.resize(tile.rows, tile.columns);
    const Index* columns = table.columns.data() + tile.first_column;
    if (const auto* sparse = std::get_if<SparseView>(&table.source)) {
        scatter_sparse_rows(*sparse, tile, columns, out);
    }
#pragma omp parallel for if (out.size() > least_threaded_tile)
    for (Index j = 0; j < tile.columns; ++j) {
        double* values = out.col(j).data();
        vectorised([&] {
            if (const auto* dense = std::get_if<DenseView>(&table.source)) {
                copy_dense_column(*dense, tile, columns[j], values);
            } else if (const auto* single = std::get_if<FloatView>(&table.source)) {
                copy_dense_column(*single, tile, columns[j], values);
            } else if (const auto* packed = std::get_if<GenotypeView>(&table.source)) {
                unpack_marker(*packed, tile, columns[j], values);
            }
            prepare_column(table, tile, columns[j], entries, values);
        });
    }
}

}  // namespace structpca
