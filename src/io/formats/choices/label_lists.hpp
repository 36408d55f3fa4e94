#pragma once

// Lists of rows or of columns, as PLINK reads and writes them. Each function marks what the file
// lists, adds a note to the table if it lists more, and throws InputError.

#include <string>
#include <vector>

#include "io/formats/table.hpp"

namespace structpca {

/// A line has a row's label, or a family and a person before any further cells.
std::vector<bool> listed_rows(const std::string& path, Contents& table);

/// A line has a column's label, or several between blanks.
std::vector<bool> listed_columns(const std::string& path, Contents& table);

}  // namespace structpca
