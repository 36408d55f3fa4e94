#pragma once

#include <string>
#include <vector>

#include "io/formats/source.hpp"

namespace structpca {

/// For each of a file's `count` columns, whether --columns and --drop-columns let it stay; with
/// `but_dropped`, the latter alone. `names` may be empty. An item that matches nothing is refused.
std::vector<bool> chosen_columns(const Source& source, const std::vector<std::string>& names,
                                 std::size_t count, bool but_dropped = false);

}  // namespace structpca
