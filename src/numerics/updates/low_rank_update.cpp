#include "numerics/updates/low_rank_update.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/matrix_product.hpp"
#include "numerics/vectors/kernels.hpp"
#include "numerics/vectors/slabs.hpp"

namespace structpca {
namespace {

/// out <- (y - diagonal)^-1 W
void divide_by_gaps(const LowRankUpdate& matrix, double y, Matrix& out) {
    for (Index c = 0; c < out.cols(); ++c) {
        for_each_slab(out.rows(), [y, d = matrix.diagonal.data(), w = matrix.factors.col(c).data(),
                                   result = out.col(c).data()](Slab slab) {
#pragma omp simd
            for (Index i = slab.begin; i < slab.end; ++i) {
                result[i] = w[i] / (y - d[i]);
            }
        });
    }
}

}  // namespace

// y is an eigenvalue where W^T (y - diagonal)^-1 W has the eigenvalue 1, and each of those falls as
// y rises. Newton's method on its reciprocal is kept inside a shrinking bracket.
Eigensystem eigenpairs_above(const LowRankUpdate& matrix, double edge) {
    const double lowest = edge + 1e-12 * (1 + std::abs(edge));
    Matrix divided(matrix.factors.rows(), matrix.factors.cols());
    const auto secular = [&](double y) {
        divide_by_gaps(matrix, y, divided);
        return symmetric_eigensystem(inner_products(matrix.factors, divided));
    };
    const Index count = (secular(lowest).values.array() > 1).count();
    Eigensystem pairs{Vector(count), Matrix(divided.rows(), count)};
    double high = lowest + matrix.factors.squaredNorm();
    for (Index c = 0; c < count; ++c) {
        double low = lowest;
        double y = (low + high) / 2;
        auto vector = pairs.vectors.col(c);
        for (int step = 0; step < 200; ++step) {
            const Eigensystem small = secular(y);
            const double value = small.values[c];
            vector.setZero();
            add_combination(vector, divided, small.vectors.col(c));
            (value > 1 ? low : high) = y;
            const double move = (value - 1) * value / dot(vector, vector);
            if (std::min(std::abs(move), high - low) < 1e-14 * (1 + std::abs(y))) {
                break;
            }
            y = y + move > low && y + move < high ? y + move : (low + high) / 2;
        }
        pairs.values[c] = high = y;
        assign_scaled(vector, 1 / std::sqrt(dot(vector, vector)), vector);
    }
    return pairs;
}

Matrix written_out(const LowRankUpdate& matrix) {
    Matrix entries = product(matrix.factors, matrix.factors.transpose());
    entries.diagonal() += matrix.diagonal;
    return entries;
}

}  // namespace structpca
