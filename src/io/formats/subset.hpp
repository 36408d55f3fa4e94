#pragma once

#include <vector>

#include "io/formats/table.hpp"

namespace structpca {

/// Drops the other columns, in place, with their labels and all else that is listed for them.
/// Values that are still in their file must be genotypes or sparse.
void keep_columns(Contents& table, const std::vector<bool>& wanted);

}  // namespace structpca
