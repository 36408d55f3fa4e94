#include "spectrum/spectrum.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/team/shared_work.hpp"

namespace structpca {
namespace {

/// Values of the bulk whose matrices are formed together.
constexpr Index bulk_batch = 64;

/// Of entries that tie, the first counts, so that rounding cannot choose between them.
double sign_of_greatest(const ConstVectorRef& vector) {
    const double nearly_greatest = (1 - 1e-8) * vector.cwiseAbs().maxCoeff();
    for (const double entry : vector) {
        if (std::abs(entry) >= nearly_greatest) {
            return entry < 0 ? -1 : 1;
        }
    }
    return 1;
}

}  // namespace

void fix_signs(Sides<Matrix>& vectors) {
    for (Index c = 0; c < vectors.column.cols(); ++c) {
        const double sign = sign_of_greatest(vectors.column.col(c));
        vectors.row.col(c) *= sign;
        vectors.column.col(c) *= sign;
    }
}

Matrix apply_on_pairs(Index leading, const BulkFunction& function, Sides<Matrix>& coordinates) {
    const Index width = coordinates.row.cols();
    const Index size = width + coordinates.column.cols();
    const Index rest = coordinates.row.rows() - leading;
    Matrix sums(size * size, (rest + bulk_batch - 1) / bulk_batch);
    for_each_own_task(Team(), sums.cols(), [&](Index batch) {
        const Index first = batch * bulk_batch;
        const Matrix matrices = function.on_bulk(first, std::min(bulk_batch, rest - first));
        Vector pair(size);
        for (Index i = 0; i < matrices.cols(); ++i) {
            const Index place = leading + first + i;
            pair.head(width) = coordinates.row.row(place);
            if (size > width) {
                pair.tail(width) = coordinates.column.row(place);
            }
            pair = Matrix::Map(matrices.col(i).data(), size, size).lazyProduct(pair).eval();
            coordinates.row.row(place) = pair.head(width);
            if (size > width) {
                coordinates.column.row(place) = pair.tail(width);
            }
        }
        sums.col(batch) = matrices.rowwise().sum();
    });
    for (const Side side : both_sides) {
        coordinates[side].topRows(std::min(leading, coordinates[side].rows())).setZero();
    }
    return Vector(sums.rowwise().sum()).reshaped(size, size);
}

}  // namespace structpca
