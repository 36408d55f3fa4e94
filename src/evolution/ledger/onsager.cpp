#include "evolution/ledger/onsager.hpp"

#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"
#include "numerics/vectors/slabs.hpp"

namespace structpca {

template <class Real>
void form_products(const LinearMap& transform, const ConstVectorRef& iterate,
                   const Onsager& onsager, const ConstMatrixRefOf<Real>& innovations,
                   MatrixRefOf<Real> products) {
    const Index count = onsager.on_products.cols();
    const Index known = products.cols() - count;
    // The terms cancel, so an f is summed in double, and only then stored.
    Columns sums(products.rows(), std::max<Index>(count + 1, 4));  // One size, so one room.
    sums.resize(count + 1);
    transform(iterate, sums[0]);
    for (Index k = 1; k < count; ++k) {
        set_zero(sums[k]);
    }
    // One pass over the older vectors serves all the new f's.
    add_combination<Real>(sums.first(count), innovations, -onsager.on_innovations);
    add_combination<Real>(sums.first(count), products.leftCols(known),
                          -onsager.on_products.topRows(known));
    for (Index k = 0; k < count; ++k) {
        if (k > 0) {
            transform(sums[k - 1], sums[count]);
            assign_sum(sums[k], 1, sums[k], 1, sums[count]);
            add_combination(sums[k], sums.first(k), -onsager.on_products.col(k).segment(known, k));
        }
        for_each_slab(sums.rows(),
                      [from = sums[k].data(), to = products.col(known + k).data()](Slab slab) {
                          copy_entries(from + slab.begin, slab.rows(), to + slab.begin);
                      });
    }
}

template void form_products<float>(const LinearMap&, const ConstVectorRef&, const Onsager&,
                                   const ConstMatrixRefOf<float>&, MatrixRefOf<float>);
template void form_products<double>(const LinearMap&, const ConstVectorRef&, const Onsager&,
                                    const ConstMatrixRef&, MatrixRef);

}  // namespace structpca
