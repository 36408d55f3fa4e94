#pragma once

#include "model/laws/prior/field_quadrature.hpp"
#include "structpca/model/prior.hpp"

namespace structpca {

/// The divergence-free part of a posterior mean, eta(h, s) - chi h, of h = s X + sqrt(s) W.
struct ScalarInnovation {
    double strength;  ///< s > 0
    double mmse;      ///< chi
    Poles poles;      ///< Those of eta.
};

/// The mean product of two innovations whose W's have the given correlation.
double innovation_product(const Prior& prior, const ScalarInnovation& first,
                          const ScalarInnovation& second, double correlation);

}  // namespace structpca
