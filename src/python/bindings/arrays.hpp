#pragma once

#include <pybind11/pybind11.h>

#include <vector>

#include "structpca/numerics/table_view.hpp"
#include "table/storage/storage.hpp"

/// Arrays to and from Python, by the buffer protocol. pybind11's own NumPy types read NumPy's
/// structures, and before its version 2.12 they crash under NumPy 2.
namespace structpca {

namespace py = pybind11;

/// NumPy arrays that take over the values' storage.
py::object array_of(std::vector<double> values);
py::object array_of(Vector values);
py::object array_of(Matrix values);

/// A read-only NumPy array of values that `owner` keeps alive.
py::object array_view(const Vector& values, const py::object& owner);

using StridedMap = Eigen::Map<const Matrix, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>;

// What these look at must outlive them.

/// An array of float64. One of a single dimension is a column.
StridedMap matrix_view(const py::object& array);

/// A contiguous array of float64.
Eigen::Map<const Vector> vector_view(const py::object& array);

/// An array of float64 or float32, or a canonical CSR matrix of float64 with int32 indices.
TableView table_view(const py::object& table);

/// The same, whose `indptr` may also be of int64.
std::shared_ptr<const Storage> table_storage(const py::object& table);

StridedMap map_of(const DenseView& view);

void bind_arrays(py::module_& module);

}  // namespace structpca
