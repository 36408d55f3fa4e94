#pragma once

#include "io/formats/table.hpp"
#include "records/record_file.hpp"
#include "structpca/analysis/table_pca.hpp"

namespace structpca {

/// Writes the scores to Scanpy's slots, with the loadings and variances of `fit` unless that is
/// null. The file is a copy of the table's own, if that is AnnData with the same cells. Otherwise
/// it has no matrix, and a note says so.
void store_anndata(const Destination& output, const Contents& table, const Matrix& scores,
                   const TablePca* fit, std::vector<std::string>& notes);

}  // namespace structpca
