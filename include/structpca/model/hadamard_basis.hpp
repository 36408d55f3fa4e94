#pragma once

#include <memory>

#include "structpca/model/basis.hpp"
#include "structpca/model/random.hpp"

namespace structpca {

/// O = H S / sqrt(n), with H the Hadamard-Walsh matrix and S a diagonal of random signs. A product
/// costs O(n log n). Throws std::invalid_argument unless n is a power of two.
std::unique_ptr<Basis> hadamard_basis(Index n, RandomStream random);

}  // namespace structpca
