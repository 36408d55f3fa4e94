#pragma once

#include "spectrum/spectrum.hpp"

namespace structpca {

/// (F18): 400 values with the smooth density that weighted Ritz values suggest, between two bounds.
/// `nodes` is how much detail those hold. The weights sum to 1.
Bulk stand_ins(const Bulk& ritz, Index nodes, bool positive, double greatest);

/// So many values at even steps of the bulk's weight.
Vector quantiles_of(const Bulk& bulk, Index count);

}  // namespace structpca
