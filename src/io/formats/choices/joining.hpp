#pragma once

#include <string>
#include <vector>

#include "io/formats/table.hpp"

namespace structpca {

/// The columns of all these tables, which were read from `names`. Throws InputError unless they
/// have the same rows. Either all have their values in memory, or all are genotypes in their files.
Contents joined_by_columns(std::vector<Contents> tables, const std::vector<std::string>& names);

}  // namespace structpca
