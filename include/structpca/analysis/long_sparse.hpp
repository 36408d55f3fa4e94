#pragma once

#include "structpca/analysis/table_pca.hpp"
#include "structpca/numerics/long_sparse_view.hpp"

/// The functions of table_pca.hpp, for a sparse table that may have 2^31 entries or more.
namespace structpca {

TablePca table_pca(const LongSparseView& table, const TablePcaOptions& options = {});

ProjectedRows project_rows(const TableProjection& projection, const LongSparseView& table,
                           const ColumnMatch& match = {}, const FittedRows& known = {});

}  // namespace structpca
