#pragma once

#include "numerics/vectors/real.hpp"

/// Products of a tall matrix with a few columns, on the calling thread. A general matrix product
/// first copies its operands into its own layout, which at these shapes costs more than the
/// arithmetic. These read the columns where they lie. An output must not overlap an input.
namespace structpca {

/// products <- products + columns^T block. A call's own sums are taken in Real.
template <class Stored = double, class Real = double>
void add_panel_products(MatrixRef products, const ConstMatrixRefOf<Stored>& columns,
                        const ConstMatrixRefOf<Stored>& block);

/// block <- block + columns weights
template <class Stored = double, class Real = double>
void add_panel_combination(MatrixRefOf<Real> block, const ConstMatrixRefOf<Stored>& columns,
                           const ConstMatrixRefOf<Real>& weights);

}  // namespace structpca
