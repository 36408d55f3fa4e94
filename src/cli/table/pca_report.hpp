#pragma once

#include <string>

#include "structpca/analysis/table_pca.hpp"

namespace structpca {

/// Prints the size of the table, the rank, each component's figures and the held-out gain.
void report_table_pca(const std::string& input, const TablePcaOptions& options,
                      const TablePca& findings);

}  // namespace structpca
