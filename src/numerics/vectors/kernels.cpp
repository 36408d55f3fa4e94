#include "numerics/vectors/kernels.hpp"

#include "numerics/vectors/panel.hpp"
#include "numerics/vectors/slab_sum.hpp"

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

template <class Stored>
PairProducts pair_products(const ConstVectorRef& a, const ConstVectorRefOf<Stored>& b) {
    const Eigen::Array3d sums = sum_over_slabs(a.size(), [x = a.data(), y = b.data()](Slab slab) {
        double first = 0;
        double mixed = 0;
        double second = 0;
#pragma omp simd simdlen(16) reduction(+ : first, mixed, second)
        for (Index i = slab.begin; i < slab.end; ++i) {
            const double other = y[i];
            first += x[i] * x[i];
            mixed += x[i] * other;
            second += other * other;
        }
        return Eigen::Array3d(first, mixed, second);
    });
    return {sums[0], sums[1], sums[2]};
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

void set_zero(VectorRef out) {
    share_slabs(out.size(), [&](Slab slab) { out.segment(slab.begin, slab.rows()).setZero(); });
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

template <class Stored>
Matrix inner_products(const ConstMatrixRefOf<Stored>& columns,
                      const ConstMatrixRefOf<Stored>& block) {
    SlabSum sum(block.rows(), columns.cols(), block.cols());
    share_slabs(block.rows(), [&](Slab slab) {
        add_panel_products<Stored>(sum.part(slab.number),
                                   columns.middleRows(slab.begin, slab.rows()),
                                   block.middleRows(slab.begin, slab.rows()));
    });
    return sum.total();
}

template <class Stored>
void add_combination(MatrixRef out, const ConstMatrixRefOf<Stored>& columns,
                     const ConstMatrixRef& weights) {
    Index first = 0;
    while (first < weights.rows() && (weights.row(first).array() == 0).all()) {
        ++first;
    }
    const Index used = weights.rows() - first;
    if (used == 0) {
        return;
    }
    for_each_piece_of_rows<Stored>(out.rows(), [&](Index /*slab*/, Index begin, Index count) {
        add_panel_combination<Stored>(out.middleRows(begin, count),
                                      columns.block(begin, first, count, used),
                                      weights.bottomRows(used));
    });
}

template PairProducts pair_products<double>(const ConstVectorRef&, const ConstVectorRef&);
template PairProducts pair_products<float>(const ConstVectorRef&, const ConstVectorRefOf<float>&);
template Matrix inner_products<double>(const ConstMatrixRef&, const ConstMatrixRef&);
template Matrix inner_products<float>(const ConstMatrixRefOf<float>&,
                                      const ConstMatrixRefOf<float>&);
template void add_combination<double>(MatrixRef, const ConstMatrixRef&, const ConstMatrixRef&);
template void add_combination<float>(MatrixRef, const ConstMatrixRefOf<float>&,
                                     const ConstMatrixRef&);

}  // namespace structpca
