#pragma once

#include "numerics/vectors/real.hpp"

/// Threaded, vectorised operations on arrays with N rows. Sums are taken in an order that depends
/// on N alone, and in double whatever is stored.
namespace structpca {

double dot(const ConstVectorRef& a, const ConstVectorRef& b);

struct PairProducts {
    double first;   ///< a . a
    double mixed;   ///< a . b
    double second;  ///< b . b
};

/// In one pass.
template <class Stored = double>
PairProducts pair_products(const ConstVectorRef& a, const ConstVectorRefOf<Stored>& b);

/// |a - factor b|^2
double squared_distance(const ConstVectorRef& a, const ConstVectorRef& b, double factor = 1);

void set_zero(VectorRef out);

/// out <- factor a. The two may be the same vector.
void assign_scaled(VectorRef out, double factor, const ConstVectorRef& a);

/// out <- factor_a a + factor_b b. `out` may be either of the two.
void assign_sum(VectorRef out, double factor_a, const ConstVectorRef& a, double factor_b,
                const ConstVectorRef& b);

/// columns^T block, for a block of a few columns.
template <class Stored = double>
Matrix inner_products(const ConstMatrixRefOf<Stored>& columns,
                      const ConstMatrixRefOf<Stored>& block);

/// out <- out + columns weights, in one pass over `columns`. Leading rows of weights that are zero
/// cost nothing.
template <class Stored = double>
void add_combination(MatrixRef out, const ConstMatrixRefOf<Stored>& columns,
                     const ConstMatrixRef& weights);

}  // namespace structpca
