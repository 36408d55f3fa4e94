#pragma once

#include <cmath>

#include "numerics/small_matrices.hpp"
#include "structpca/model/random.hpp"

namespace structpca {

inline Matrix normal_matrix(Index rows, Index columns, RandomStream& random) {
    Matrix result(rows, columns);
    random.fill_normal({result.data(), static_cast<std::size_t>(result.size())});
    return result;
}

inline Matrix orthonormal_columns(const Matrix& columns) {
    return columns * raised_power(columns.transpose() * columns, 0, -0.5);
}

/// Centred factors of second moment I, in which row i has the point of group i mod (rank + 1).
inline Matrix group_factors(Index rows, Index rank, RandomStream& random) {
    const Matrix points = normal_matrix(rank + 1, rank, random);
    Matrix factors(rows, rank);
    for (Index i = 0; i < rows; ++i) {
        factors.row(i) = points.row(i % (rank + 1));
    }
    factors.rowwise() -= factors.colwise().mean().eval();
    return orthonormal_columns(factors) * std::sqrt(static_cast<double>(rows));
}

/// White noise of variance 1, plus singular values of `strengths` times sqrt(columns).
inline Matrix planted_table(const Matrix& factors, Index columns, const Vector& strengths,
                            RandomStream& random) {
    const Matrix loadings = strengths.asDiagonal() * normal_matrix(factors.cols(), columns, random);
    return factors * loadings / std::sqrt(static_cast<double>(factors.rows())) +
           normal_matrix(factors.rows(), columns, random);
}

/// The mean squared sine of the principal angles.
inline double subspace_distance(const Matrix& first, const Matrix& second) {
    const Matrix cosines = orthonormal_columns(first).transpose() * orthonormal_columns(second);
    return 1 - cosines.squaredNorm() / static_cast<double>(first.cols());
}

}  // namespace structpca
