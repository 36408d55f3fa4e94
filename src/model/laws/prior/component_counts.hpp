#pragma once

#include <span>
#include <vector>

#include "structpca/model/linear_algebra.hpp"
#include "structpca/model/random.hpp"
#include "structpca/model/sampling.hpp"

namespace structpca {

/// How many of n entries each component gets. For the exact shares, one random offset rounds them
/// all, so that each count is within 1 of its share and right on average.
std::vector<Index> component_counts(std::span<const double> weights, Index n, SignalKind kind,
                                    RandomStream& random);

}  // namespace structpca
