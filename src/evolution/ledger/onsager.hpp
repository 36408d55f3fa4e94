#pragma once

#include "numerics/krylov/lanczos.hpp"
#include "numerics/vectors/real.hpp"

namespace structpca {

/// The Onsager terms sum_i c_i u^i of one iteration's f's, one column each, as weights of the
/// innovations and of the earlier f's.
struct Onsager {
    Matrix on_innovations;
    Matrix on_products;  ///< It has a row for every f before the last one.
};

/// Forms one iteration's f = F(Y) u - sum_i c_i u^i in the last columns of `products`, which follow
/// the earlier f's. The first u is `iterate`, and each other one is the f before it.
/// `transform(u, out)` applies F(Y).
template <class Real = double>
void form_products(const LinearMap& transform, const ConstVectorRef& iterate,
                   const Onsager& onsager, const ConstMatrixRefOf<Real>& innovations,
                   MatrixRefOf<Real> products);

}  // namespace structpca
