#include "numerics/vectors/kernels.hpp"

#include "numerics/vectors/panel.hpp"
#include "numerics/vectors/slabs.hpp"

namespace structpca {

// A sum waits for its last addition, so those below keep 16 partial sums: several vectors of them.

double dot(const ConstVectorRef& a, const ConstVectorRef& b) {
    return sum_over_slabs(a.size(), [x = a.data(), y = b.data()](Slab slab) {
        double sum = 0;
#pragma omp simd simdlen(16) reduction(+ : sum)
        for (Index i = slab.begin; i < slab.end; ++i) {
            sum += x[i] * y[i];
        }
        return sum;
    });
}

double squared_distance(const ConstVectorRef& a, const ConstVectorRef& b, double factor) {
    return sum_over_slabs(a.size(), [x = a.data(), y = b.data(), factor](Slab slab) {
        double sum = 0;
#pragma omp simd simdlen(16) reduction(+ : sum)
        for (Index i = slab.begin; i < slab.end; ++i) {
            const double difference = x[i] - factor * y[i];
            sum += difference * difference;
        }
        return sum;
    });
}

void assign_scaled(VectorRef out, double factor, const ConstVectorRef& a) {
    for_each_slab(a.size(), [result = out.data(), x = a.data(), factor](Slab slab) {
#pragma omp simd
        for (Index i = slab.begin; i < slab.end; ++i) {
            result[i] = factor * x[i];
        }
    });
}

void assign_sum(VectorRef out, double factor_a, const ConstVectorRef& a, double factor_b,
                const ConstVectorRef& b) {
    for_each_slab(a.size(), [=, result = out.data(), x = a.data(), y = b.data()](Slab slab) {
#pragma omp simd
        for (Index i = slab.begin; i < slab.end; ++i) {
            result[i] = factor_a * x[i] + factor_b * y[i];
        }
    });
}

Vector inner_products(const ConstMatrixRef& columns, const ConstVectorRef& a) {
    Matrix parts(columns.cols(), slab_count(a.size()));
    for_each_blas_slab(a.size(), [&](Slab slab) {
        parts.col(slab.number).noalias() = columns.middleRows(slab.begin, slab.rows()).transpose() *
                                           a.segment(slab.begin, slab.rows());
    });
    return parts.rowwise().sum();
}

Matrix all_inner_products(const ConstMatrixRef& columns, const ConstMatrixRef& block) {
    const Index width = block.cols();
    Matrix parts = Matrix::Zero(columns.cols(), width * slab_count(block.rows()));
    for_each_blas_slab(block.rows(), [&](Slab slab) {
        add_panel_products(parts.middleCols(slab.number * width, width),
                           columns.middleRows(slab.begin, slab.rows()),
                           block.middleRows(slab.begin, slab.rows()));
    });
    for (Index first = width; first < parts.cols(); first += width) {
        parts.leftCols(width) += parts.middleCols(first, width);
    }
    return parts.leftCols(width);
}

void add_combination(VectorRef out, const ConstMatrixRef& columns, const ConstVectorRef& weights) {
    Index first = 0;
    while (first < weights.size() && weights[first] == 0) {
        ++first;
    }
    const Index used = weights.size() - first;
    if (used == 0) {
        return;
    }
    for_each_blas_slab(out.size(), [&](Slab slab) {
        out.segment(slab.begin, slab.rows()).noalias() +=
            columns.block(slab.begin, first, slab.rows(), used) * weights.tail(used);
    });
}

void add_combinations(MatrixRef out, const ConstMatrixRef& columns, const ConstMatrixRef& weights) {
    for_each_piece_of_rows(out.rows(), [&](Index /*slab*/, Index begin, Index count) {
        add_panel_combination(out.middleRows(begin, count), columns.middleRows(begin, count),
                              weights);
    });
}

}  // namespace structpca
