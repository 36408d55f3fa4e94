#include "numerics/vectors/narrow_product.hpp"

#include <algorithm>
#include <cstring>

#include "numerics/vectors/vectorised.hpp"

namespace structpca {
namespace {

template <class Number>
struct NarrowOperands {
    Number* out;
    Index out_stride;
    const Number* left;
    Index left_stride;
    AnyOrder<Number> right;
    Index depth;
};

/// Adds `packs` vectors of rows times `width` columns, whose sums stay in registers. The first
/// `skipped` rows are left as they are.
template <int bytes, int packs, int width, class Number>
void add_register_block(const NarrowOperands<Number>& at, Index row, Index column, Index skipped) {
    // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from an alias.
    typedef Number Pack __attribute__((vector_size(bytes)));
    constexpr Index lanes = bytes / sizeof(Number);
    Pack sums[width][packs] = {};
    const Number* left = at.left + row;
    const Number* right = at.right.values + column * at.right.column_stride;
    for (Index k = 0; k < at.depth; ++k, left += at.left_stride, right += at.right.row_stride) {
        Pack terms[packs];
#pragma GCC unroll 4
        for (int p = 0; p < packs; ++p) {
            std::memcpy(&terms[p], left + p * lanes, bytes);
        }
#pragma GCC unroll 12
        for (int j = 0; j < width; ++j) {
            const Number factor = right[j * at.right.column_stride];
#pragma GCC unroll 4
            for (int p = 0; p < packs; ++p) {
                sums[j][p] += terms[p] * factor;
            }
        }
    }
    Pack wanted;
    for (Index lane = 0; lane < lanes; ++lane) {
        wanted[lane] = lane < skipped ? 0 : 1;
    }
#pragma GCC unroll 12
    for (int j = 0; j < width; ++j) {
#pragma GCC unroll 4
        for (int p = 0; p < packs; ++p) {
            Number* place = at.out + row + p * lanes + (column + j) * at.out_stride;
            Pack sum;
            std::memcpy(&sum, place, bytes);
            sum += packs == 1 ? wanted * sums[j][p] : sums[j][p];
            std::memcpy(place, &sum, bytes);
        }
    }
}

template <int bytes, int packs, int width, class Number>
void add_row_strip(const NarrowOperands<Number>& at, Index row, Index columns, Index skipped = 0) {
    Index column = 0;
    for (; column + width <= columns; column += width) {
        add_register_block<bytes, packs, width>(at, row, column, skipped);
    }
    for (; column + 2 <= columns; column += 2) {
        add_register_block<bytes, packs, 2>(at, row, column, skipped);
    }
    if (column < columns) {
        add_register_block<bytes, packs, 1>(at, row, column, skipped);
    }
}

template <class Number>
void add_narrow(const NarrowOperands<Number>& at, Index rows, Index columns) {
    vectorised_by_lanes([&]<int doubles>(Constant<doubles>) {
        constexpr int bytes = 8 * doubles;
        constexpr Index lanes = bytes / sizeof(Number);
        Index row = 0;
        // Only the widest vectors come with 32 registers.
        if constexpr (doubles == 8) {
            for (; row + 4 * lanes <= rows; row += 4 * lanes) {
                add_row_strip<bytes, 4, 6>(at, row, columns);
            }
        }
        for (; row + 2 * lanes <= rows; row += 2 * lanes) {
            add_row_strip<bytes, 2, doubles == 8 ? 8 : 6>(at, row, columns);
        }
        // The last vector overlaps the one before it.
        for (; row < rows && rows >= lanes; row += lanes) {
            const Index first = std::min(row, rows - lanes);
            add_row_strip<bytes, 1, 8>(at, first, columns, row - first);
        }
        for (; row < rows; ++row) {
            add_row_strip<sizeof(Number), 1, 2>(at, row, columns);
        }
    });
}

}  // namespace

void add_narrow_product(MatrixRef out, const ConstMatrixRef& left, AnyOrder<double> right) {
    add_narrow<double>(
        {out.data(), out.outerStride(), left.data(), left.outerStride(), right, left.cols()},
        out.rows(), out.cols());
}

void add_narrow_product(Eigen::Ref<Eigen::MatrixXf> out,
                        const Eigen::Ref<const Eigen::MatrixXf>& left, AnyOrder<float> right) {
    add_narrow<float>(
        {out.data(), out.outerStride(), left.data(), left.outerStride(), right, left.cols()},
        out.rows(), out.cols());
}

}  // namespace structpca
