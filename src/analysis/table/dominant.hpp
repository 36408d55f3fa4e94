#pragma once

#include <optional>

#include "analysis/table/split_table.hpp"
#include "structpca/analysis/table_pca.hpp"

/// A Gram matrix squares the ratio of two components, so one that is 10^5 times the others leaves
/// only rounding of them. Such components are taken out, and the rest is analysed as a table.
namespace structpca {

struct DominantSplit {
    Matrix scores;
    Matrix loadings;
    Matrix rest;  ///< The table less scores loadings^T.
};

/// How many leading components hide the others, of at most so many; usually none.
Index count_dominant(SplitTable& split, Index most);

/// Empty if nothing but rounding is left, as in a table of exactly that rank.
std::optional<DominantSplit> split_dominant(SplitTable& given, Index count);

/// Puts the first `count` dominant components before those that were found in the rest.
void prepend_dominant(const DominantSplit& split, Index count, TablePca& rest);

}  // namespace structpca
