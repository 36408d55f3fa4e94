#pragma once

#include <string>
#include <vector>

#include "structpca/analysis/table_pca.hpp"

namespace structpca {

/// Where the markers of two tables lie, as texts that are equal for the same chromosome and
/// position. That of a marker whose place is unknown is empty, as is a list without any.
struct MarkerSites {
    std::vector<std::string> fitted;
    std::vector<std::string> fresh;
};

/// As `match_columns`, but a marker that its label leaves over matches by site and alleles.
ColumnMatch match_columns(const ColumnNames& fitted, const ColumnNames& fresh,
                          const MarkerSites& sites, std::vector<std::string>& notes);

}  // namespace structpca
