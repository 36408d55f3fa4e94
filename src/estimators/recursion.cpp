#include "estimators/recursion.hpp"

#include <cmath>
#include <limits>

#include "numerics/vectors/kernels.hpp"
#include "numerics/vectors/slabs.hpp"

namespace structpca {

template <class Real>
double normalise_field(VectorRef field, double& strength, Real* copy) {
    const double power = dot(field, field) / static_cast<double>(field.size());
    if (!(std::isfinite(power) && strength < 1e100)) {
        return strength = std::numeric_limits<double>::quiet_NaN();
    }
    if (power < 1e-200 || strength < 1e-100) {
        strength = 0;
    }
    const double factor = strength > 0 ? std::sqrt(strength * (strength + 1) / power) : 0;
    if (copy == nullptr) {
        assign_scaled(field, factor, field);
        return factor;
    }
    for_each_slab(field.size(), [factor, copy, entries = field.data()](Slab slab) {
#pragma omp simd
        for (Index i = slab.begin; i < slab.end; ++i) {
            entries[i] *= factor;
            copy[i] = static_cast<Real>(entries[i]);
        }
    });
    return factor;
}

template double normalise_field(VectorRef, double&, float*);
template double normalise_field(VectorRef, double&, double*);

}  // namespace structpca
