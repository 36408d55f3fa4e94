#pragma once

#include "structpca/model/noise_law.hpp"
#include "structpca/model/prior.hpp"

namespace structpca {

/// Y = (snr / N) x x^T + Z: the laws of Z's eigenvalues and of x's entries, and lambda.
struct SpikedModel {
    NoiseLaw noise;
    Prior prior;
    double snr;
};

}  // namespace structpca
