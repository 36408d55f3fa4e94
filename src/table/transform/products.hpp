#pragma once

#include "numerics/stage.hpp"
#include "numerics/vectors/vectorised.hpp"
#include "table/transform/transformed.hpp"

/// What one part of a table adds to a product, as if all else were 0, and without the table's
/// added term. `side` has the meaning that
/// it has in `BlockOperator`.
namespace structpca {

/// A rectangle of a table. Its first row is a multiple of 4.
using Tile = Sides<Range>;

/// How many rows or columns are made dense at a time.
inline constexpr Index table_block_length = 256;

/// Takes `count` stored counts to their values. Their factors lie `stride` apart.
inline void apply_count_factors(const Transformed& table, const double* factors, Index stride,
                                const double* stored, Index count, double* out) {
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
        out[i] = factors[i * stride] * stored[i];
    }
    if (table.logarithms) {
#pragma omp simd
        for (Index i = 0; i < count; ++i) {
            out[i] = std::log(1 + out[i]);
        }
    }
}

/// Resizes `out` to the tile, and writes its entries there.
void read_tile(const Transformed& table, const Tile& tile, Entries entries, Matrix& out);

// For any storage, a tile at a time.
Matrix tiled_product(const Transformed& table, const Tile& part, Side side, const Matrix& block,
                     Entries entries);
Matrix tiled_gram(const Transformed& table, const Tile& part, Side side, const Stage& stage);

// For some rows of a sparse storage, at a cost that follows their stored entries. The table is then
// a sparse matrix plus one of rank one: what its entries would be if only zeros were stored.
Matrix sparse_product(const Transformed& table, Range rows, Side side, const Matrix& block,
                      Entries entries);
Matrix sparse_column_gram(const Transformed& table, Range rows, const Stage& stage);

}  // namespace structpca
