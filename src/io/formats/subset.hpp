#pragma once

#include <vector>

#include "io/formats/table.hpp"

namespace structpca {

/// Drops the other columns, in place, with their labels and all else that is listed for them.
/// Values that are still in their file must be genotypes or sparse.
void keep_columns(Contents& table, const std::vector<bool>& wanted);

/// The table of these rows, which rise. Values that are still in their file must be genotypes, and
/// stay there; any others are copied. `origin` names the table if they do not fit in memory.
Contents rows_of(const Contents& table, const std::vector<Index>& rows, const std::string& origin);

/// The places at which `marks` has this value.
std::vector<Index> places_of(const std::vector<bool>& marks, bool value = true);

}  // namespace structpca
