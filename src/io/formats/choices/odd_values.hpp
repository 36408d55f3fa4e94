#pragma once

// Numbers that are no measurements, as far as the values themselves show that.

#include "io/formats/source.hpp"
#include "io/formats/table.hpp"

namespace structpca {

/// Whether it lies far beyond all the others, and so would be a component by itself.
bool first_row_stands_out(const Matrix& values);
bool first_column_stands_out(const Matrix& values);

/// Makes the numbers that the user calls missing so. Without any, warns of one that looks the part.
void settle_missing_codes(const Source& source, Contents& table);

}  // namespace structpca
