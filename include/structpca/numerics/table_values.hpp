#pragma once

#include <Eigen/SparseCore>
#include <cstdint>
#include <variant>
#include <vector>

#include "structpca/model/linear_algebra.hpp"
#include "structpca/numerics/table_view.hpp"

namespace structpca {

using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// Allele counts at two bits each, as in PLINK's .bed file: marker by marker, each padded to whole
/// bytes, with the first sample in the lowest bits. The codes 0, 2 and 3 stand for two, one and no
/// copies of the counted allele, and 1 for a missing call.
struct PackedGenotypes {
    Index samples = 0;
    Index markers = 0;
    std::vector<std::uint8_t> codes;
};

/// A table with samples in rows, in the form that keeps it small. NaN marks a missing value.
using TableValues = std::variant<Matrix, SparseRows, PackedGenotypes>;

/// A sparse matrix must be compressed.
TableView view_of(const TableValues& values);

}  // namespace structpca
