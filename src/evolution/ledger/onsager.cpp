#include "evolution/ledger/onsager.hpp"

#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"

namespace structpca {

void form_products(const LinearMap& transform, const ConstVectorRef& iterate,
                   const Onsager& onsager, const ConstMatrixRef& innovations, MatrixRef products) {
    const Index count = onsager.on_products.cols();
    const Index known = products.cols() - count;
    auto fresh = products.rightCols(count);
    transform(iterate, fresh.col(0));

    // One pass over the older vectors serves all the new f's.
    fresh.rightCols(count - 1).setZero();
    add_combinations(fresh, innovations, -onsager.on_innovations);
    add_combinations(fresh, products.leftCols(known), -onsager.on_products.topRows(known));
    for (Index k = 1; k < count; ++k) {
        Columns product(products.rows(), 1);
        transform(fresh.col(k - 1), product.append());
        assign_sum(fresh.col(k), 1, fresh.col(k), 1, product[0]);
        add_combination(fresh.col(k), fresh.leftCols(k),
                        -onsager.on_products.col(k).segment(known, k));
    }
}

}  // namespace structpca
