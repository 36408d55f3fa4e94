#pragma once

#include "structpca/analysis/table_pca.hpp"
#include "table/storage/storage.hpp"

namespace structpca {

/// `table_pca` for any storage. One that is divided or streamed needs the Krylov route.
TablePca table_pca(const std::shared_ptr<const Storage>& table, const TablePcaOptions& options);

}  // namespace structpca
