#pragma once

#include <cstdint>
#include <utility>
#include <variant>

#include "structpca/model/linear_algebra.hpp"

/// Tables that someone else owns, with samples in rows. NaN marks a missing value.
namespace structpca {

/// Entry (i, j) is values[i * row_stride + j * column_stride].
template <class Number>
struct StridedView {
    Index rows = 0;
    Index columns = 0;
    const Number* values = nullptr;
    Index row_stride = 1;
    Index column_stride = 0;
};

using DenseView = StridedView<double>;

/// The arithmetic is in double precision all the same.
using FloatView = StridedView<float>;

/// Compressed sparse rows. Within a row the column indices increase strictly.
struct SparseView {
    Index rows = 0;
    Index columns = 0;
    const int* starts = nullptr;  ///< rows + 1 of them.
    const int* indices = nullptr;
    const double* values = nullptr;
};

/// The layout of `PackedGenotypes`: each marker is a column of (rows + 3) / 4 bytes.
struct GenotypeView {
    Index rows = 0;
    Index columns = 0;
    const std::uint8_t* codes = nullptr;
};

using TableView = std::variant<DenseView, FloatView, SparseView, GenotypeView>;

/// Its rows and columns. Throws std::invalid_argument if they are negative, or a pointer is null.
std::pair<Index, Index> shape_of(const TableView& table);

}  // namespace structpca
