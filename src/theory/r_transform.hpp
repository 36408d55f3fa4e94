#pragma once

#include "structpca/model/noise_law.hpp"

namespace structpca {

struct RTransform {
    double value;  ///< R(z) = G^-1(z) - 1/z
    double slope;  ///< R'(z)
};

/// The noise's R-transform, which exists for 0 <= z <= G(edge). It has no cancellation at small z.
/// Past G(edge) this returns the values there, so that a solver may step outside and come back.
RTransform r_transform(const NoiseLaw& noise, double z);

}  // namespace structpca
