#pragma once

#include <cstdint>
#include <vector>

#include "structpca/model/noise_law.hpp"
#include "structpca/model/random.hpp"

namespace structpca {

/// The eigenvalues, increasing, of one n x n matrix drawn from exp(-n/2 Tr V(Z)). Throws
/// std::invalid_argument unless V is a polynomial.
std::vector<double> draw_trace_spectrum(const NoiseLaw& noise, std::int64_t n,
                                        RandomStream& random);

}  // namespace structpca
