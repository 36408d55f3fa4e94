#pragma once

#include "records/record_file.hpp"
#include "structpca/analysis/matrix.hpp"

namespace structpca {

/// Writes all that was found in the matrix `input` as HDF5, or its estimates as a table.
void store_estimate(const Destination& output, const std::string& input,
                    const MatrixFindings& findings);

}  // namespace structpca
