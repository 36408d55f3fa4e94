#pragma once

#include <memory>

#include "structpca/model/basis.hpp"
#include "structpca/model/random.hpp"
#include "structpca/model/sampling.hpp"

namespace structpca {

/// A Haar orthogonal n x n matrix O, drawn only as far as it is used (Lu, arXiv:2101.07464).
///
/// It keeps orthonormal columns A and B with O A = B. The part of a new vector that lies outside
/// the span of A extends A, and is sent to a fresh uniform direction outside the span of B. This is
/// the Haar law exactly. k products cost O(n k^2) time and 2 n k numbers, and the columns of one
/// call share their passes over A and B. `products` is the k to reserve room for.
///
/// A product throws std::domain_error for a column that is not finite.
std::unique_ptr<Basis> lazy_haar_basis(Index n, Index products, RandomStream random);

/// In single precision, A and B take half the memory, and O is orthogonal to about 1e-5.
std::unique_ptr<Basis> lazy_haar_basis(Index n, Index products, RandomStream random,
                                       Precision precision);

}  // namespace structpca
