#pragma once

#include "analysis/table/warnings/caveats.hpp"

namespace structpca {

/// Fills in all but the warnings and how the columns were prepared, for `spectrum_size` singular
/// values. Arrays over columns have all the stored ones.
NoiseFindings find_components(const StandardTable& standard, Index spectrum_size,
                              const TablePcaOptions& options, TablePca& result);

}  // namespace structpca
