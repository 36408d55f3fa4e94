#pragma once

#include "structpca/model/linear_algebra.hpp"

/// Threaded, vectorised operations on arrays with N rows. Sums are taken in an order that depends
/// on N alone.
namespace structpca {

double dot(const ConstVectorRef& a, const ConstVectorRef& b);

/// |a - factor b|^2
double squared_distance(const ConstVectorRef& a, const ConstVectorRef& b, double factor = 1);

/// out <- factor a. The two may be the same vector.
void assign_scaled(VectorRef out, double factor, const ConstVectorRef& a);

/// out <- factor_a a + factor_b b. `out` may be either of the two.
void assign_sum(VectorRef out, double factor_a, const ConstVectorRef& a, double factor_b,
                const ConstVectorRef& b);

/// columns^T a
Vector inner_products(const ConstMatrixRef& columns, const ConstVectorRef& a);

/// columns^T block, for a few columns of each.
Matrix all_inner_products(const ConstMatrixRef& columns, const ConstMatrixRef& block);

/// out <- out + columns weights. Leading weights that are zero cost nothing.
void add_combination(VectorRef out, const ConstMatrixRef& columns, const ConstVectorRef& weights);

/// The same for several columns of `out`, in one pass over `columns`.
void add_combinations(MatrixRef out, const ConstMatrixRef& columns, const ConstMatrixRef& weights);

}  // namespace structpca
