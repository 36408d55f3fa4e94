#pragma once

#include "structpca/analysis/table_pca.hpp"
#include "table/storage/storage.hpp"

namespace structpca {

/// `table_pca` for any storage. One that is divided or streamed needs the Krylov route.
TablePca table_pca(const std::shared_ptr<const Storage>& table, const TablePcaOptions& options);

/// `project_rows` for any storage that is not divided.
ProjectedRows project_rows(const TableProjection& projection,
                           const std::shared_ptr<const Storage>& table, const ColumnMatch& match,
                           const FittedRows& known);

}  // namespace structpca
