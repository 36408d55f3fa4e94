#pragma once

#include "analysis/table/evening/uneven_noise.hpp"
#include "analysis/table/standardise.hpp"

namespace structpca {

/// A table of even noise. Its entry is row gain x column gain x column weight x (the signal of the
/// prepared table, less the column's offset). The prior is learned without the gains.
struct EvenTable {
    std::shared_ptr<SplitTable> split;
    Sides<Vector> gains{};  ///< Of mean square 1; empty if they are all 1.
    Vector column_weight{};
    Vector column_offset{};
    double complete_gain = 1;  ///< The gain that a row without holes would have.

    std::optional<Sides<Vector>> variances{};  ///< Of the noise, where that was uneven.

    Vector gains_of(Side side) const {
        return gains[side].size() > 0 ? gains[side] : Vector::Ones(split->table().size(side));
    }
};

/// `plain` is that of `standard.table`, and serves as it is where its noise is even.
EvenTable even_table(const std::shared_ptr<SplitTable>& plain, const StandardTable& standard,
                     const TablePcaOptions& options);

}  // namespace structpca
