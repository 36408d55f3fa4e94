#pragma once

#include <cstdint>

#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// A `SparseView` that may have 2^31 entries or more. It has fewer columns than that.
struct LongSparseView {
    Index rows = 0;
    Index columns = 0;
    const std::int64_t* starts = nullptr;  ///< rows + 1 of them.
    const int* indices = nullptr;
    const double* values = nullptr;
};

}  // namespace structpca
