#pragma once

#include "numerics/stage.hpp"
#include "numerics/vectors/vectorised.hpp"
#include "table/transform/transformed.hpp"

/// What some lines of a table add to a product, as if all else were 0, and without its added term.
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

/// Resizes `out` to the tile, and writes its entries there, from `storage` or else the table's own.
void read_tile(const Transformed& table, const Tile& tile, Entries entries, Matrix& out,
               const Storage* storage = nullptr);

/// For a storage that is not in memory, one that holds these lines of the table; else null.
std::shared_ptr<const Storage> load_lines(const Transformed& table, const Holding& lines);

/// One sweep over some lines of a table, which are rows or columns. Each panel of lines is first
/// multiplied by `across`, and the result then by the panel again, while that is in the cache.
struct Pass {
    Holding lines;
    Entries entries = Entries::values;
    bool single = false;  ///< Single precision will do.

    const Matrix* across =
        nullptr;        ///< It has a row for each of the other side. Null skips the first product.
    bool back = false;  ///< Whether to take the second product.

    /// Between the two, the block's columns from this one on are multiplied by a number for each
    /// line.
    Index masked_from = 0;
    const Vector* mask = nullptr;
};

/// The first product is added to `along`, which has a row for each line of the table, and is what
/// the second takes. Returns the second.
Matrix tiled_pass(const Transformed& table, const Pass& pass, Matrix& along);
Matrix tiled_gram(const Transformed& table, const Holding& lines, const Stage& stage);

// The same for rows of a sparse storage, at a cost that follows their stored entries. The table is
// then a sparse matrix plus one of rank one: what its entries would be if only zeros were stored.
Matrix sparse_pass(const Transformed& table, const Pass& pass, Matrix& along);
Matrix sparse_column_gram(const Transformed& table, Range rows, const Stage& stage);

/// A block with its vectors as rows, padded so that each column is whole cache lines.
template <class Number>
class TurnedBlock {
  public:
    static constexpr Index lanes = 64 / sizeof(Number);

    TurnedBlock(Index vectors, Index length)
        : width_((vectors + lanes - 1) / lanes * lanes),
          length_(length),
          values_(width_ * length + lanes) {}

    Eigen::Map<MatrixOf<Number>> operator*() {
        const auto place = reinterpret_cast<std::uintptr_t>(values_.data()) / sizeof(Number);
        return {values_.data() + (lanes - place % lanes) % lanes, width_, length_};
    }

  private:
    Index width_;
    Index length_;
    std::vector<Number> values_;
};

}  // namespace structpca
