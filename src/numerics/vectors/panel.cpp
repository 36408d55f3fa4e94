#include "numerics/vectors/panel.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "numerics/vectors/pack.hpp"
#include "numerics/vectors/vectorised.hpp"

namespace structpca {
namespace {

/// The addresses of `count` neighbouring columns.
template <int count, class Columns>
auto column_starts(Columns& columns, Index first) {
    std::array<decltype(columns.data()), count> starts;
    for (int j = 0; j < count; ++j) {
        starts[j] = columns.data() + (first + j) * columns.outerStride();
    }
    return starts;
}

/// Calls body(size, first) for pieces that cover [0, count), each as large as it can be. The size
/// is a compile-time constant.
template <int largest, class Body>
void for_each_piece(Index count, const Body& body, Index first = 0) {
    for (; first + largest <= count; first += largest) {
        body(Constant<largest>(), first);
    }
    if constexpr (largest > 1) {
        for_each_piece<largest - 1>(count, body, first);
    }
}

/// Calls body(lanes, depth, width, top, i, j) for tiles that pair columns i to i + depth of the
/// tall matrix with columns j to j + width of the block. A tile's depth x width vectors fit the
/// registers: AVX-512 has 32, and the others 16. `top` is the tall matrix down to a multiple of the
/// widest vector. Returns the number of rows below it, which are left to the caller.
template <class Real, class Tall, class Body>
Index for_each_tile(const Tall& columns, Index block_columns, const Body& body) {
    const Index rest = columns.rows() % (64 / sizeof(Real));
    const Tall top = columns.topRows(columns.rows() - rest);
    vectorised_by_lanes([&](auto doubles) {
        using Lanes = Constant<decltype(doubles)::value * sizeof(double) / sizeof(Real)>;
        for_each_piece<(doubles == 8 ? 4 : 3)>(top.cols(), [&](auto depth, Index i) {
            for_each_piece<4>(block_columns,
                              [&](auto width, Index j) { body(Lanes(), depth, width, top, i, j); });
        });
    });
    return rest;
}

/// Reads the tile's columns at one row, and asks for the next tile's. Each column is too short a
/// stream for the hardware to fetch it ahead.
template <class Register, int depth, class Tall>
struct TileReader {
    std::array<const typename Tall::Scalar*, depth> starts;
    Index ahead;

    TileReader(const Tall& columns, Index first)
        : starts(column_starts<depth>(columns, first)),
          ahead(std::min<Index>(depth, columns.cols() - first - depth) * columns.outerStride()) {}

    void read(Index row, typename Register::Lanes (&vectors)[depth]) const {
        for (int i = 0; i < depth; ++i) {
            Register::load(starts[i] + row, vectors[i]);
            __builtin_prefetch(starts[i] + row + ahead);
        }
    }
};

template <class Real, int lanes, int depth, int width, class Tall>
void add_tile_products(MatrixRef& products, const Tall& columns, const Tall& block, Index first_i,
                       Index first_j) {
    using Register = Pack<Real, lanes>;
    using Lanes = typename Register::Lanes;
    const TileReader<Register, depth, Tall> tile(columns, first_i);
    const auto right = column_starts<width>(block, first_j);
    const Index rows = columns.rows();
    Lanes sums[depth][width];
    for (int j = 0; j < width; ++j) {
        for (int i = 0; i < depth; ++i) {
            sums[i][j] = Lanes{};
        }
    }
    for (Index row = 0; row < rows; row += lanes) {
        Lanes a[depth];
        tile.read(row, a);
        for (int j = 0; j < width; ++j) {
            Lanes b;
            Register::load(right[j] + row, b);
            for (int i = 0; i < depth; ++i) {
                sums[i][j] += a[i] * b;
            }
        }
    }
#pragma GCC unroll 4
    for (int j = 0; j < width; ++j) {
#pragma GCC unroll 4
        for (int i = 0; i < depth; ++i) {
            const Lanes sum = sums[i][j];
            products(first_i + i, first_j + j) += Register::total(sum);
        }
    }
}

template <class Real, int lanes, int depth, int width, class Tall>
void add_tile_combination(MatrixRefOf<Real>& block, const Tall& columns,
                          const ConstMatrixRefOf<Real>& weights, Index first_i, Index first_j) {
    using Register = Pack<Real, lanes>;
    using Lanes = typename Register::Lanes;
    const TileReader<Register, depth, Tall> tile(columns, first_i);
    const auto out = column_starts<width>(block, first_j);
    const Eigen::Matrix<Real, depth, width> factors =
        weights.template block<depth, width>(first_i, first_j);
    const Index rows = columns.rows();
    for (Index row = 0; row < rows; row += lanes) {
        Lanes a[depth];
        tile.read(row, a);
        for (int j = 0; j < width; ++j) {
            Lanes sum = Register::at(out[j] + row).values;
            for (int i = 0; i < depth; ++i) {
                sum += a[i] * factors(i, j);
            }
            Register::at(out[j] + row).values = sum;
        }
    }
}

}  // namespace

template <class Stored, class Real>
void add_panel_products(MatrixRef products, const ConstMatrixRefOf<Stored>& columns,
                        const ConstMatrixRefOf<Stored>& block) {
    const Index rest = for_each_tile<Real>(
        columns, block.cols(),
        [&](auto lanes, auto depth, auto width, const auto& top, Index i, Index j) {
            add_tile_products<Real, lanes, depth, width>(products, top, block, i, j);
        });
    for (Index row = columns.rows() - rest; row < columns.rows(); ++row) {
        for (Index j = 0; j < block.cols(); ++j) {
            products.col(j) += columns.row(row).transpose().template cast<double>() * block(row, j);
        }
    }
}

template <class Stored, class Real>
void add_panel_combination(MatrixRefOf<Real> block, const ConstMatrixRefOf<Stored>& columns,
                           const ConstMatrixRefOf<Real>& weights) {
    const Index rest = for_each_tile<Real>(
        columns, block.cols(),
        [&](auto lanes, auto depth, auto width, const auto& top, Index i, Index j) {
            add_tile_combination<Real, lanes, depth, width>(block, top, weights, i, j);
        });
    for (Index row = columns.rows() - rest; row < columns.rows(); ++row) {
        for (Index j = 0; j < block.cols(); ++j) {
            block(row, j) += columns.row(row).template cast<Real>().dot(weights.col(j));
        }
    }
}

template void add_panel_products<double, double>(MatrixRef, const ConstMatrixRef&,
                                                 const ConstMatrixRef&);
template void add_panel_products<float, double>(MatrixRef, const ConstMatrixRefOf<float>&,
                                                const ConstMatrixRefOf<float>&);
template void add_panel_products<float, float>(MatrixRef, const ConstMatrixRefOf<float>&,
                                               const ConstMatrixRefOf<float>&);
template void add_panel_combination<double, double>(MatrixRef, const ConstMatrixRef&,
                                                    const ConstMatrixRef&);
template void add_panel_combination<float, double>(MatrixRef, const ConstMatrixRefOf<float>&,
                                                   const ConstMatrixRef&);
template void add_panel_combination<float, float>(MatrixRefOf<float>,
                                                  const ConstMatrixRefOf<float>&,
                                                  const ConstMatrixRefOf<float>&);

}  // namespace structpca
