#pragma once

#include "analysis/table/placing/column_match.hpp"
#include "records/fit_file.hpp"

namespace structpca {

/// The sites of a fit's markers and a new table's, however each spells its chromosomes. Where a
/// position is unknown, as in a fit of release 1.1, a label such as 1:100:A:G gives it.
MarkerSites marker_sites(const StoredFit& fit, const TableFacts& table);

}  // namespace structpca
