#include "python/bindings/arrays.hpp"

#include <any>
#include <memory>

namespace structpca {
namespace {

/// Values in column order, and what keeps them.
struct Lent {
    std::any owner;
    const double* values;
    std::vector<py::ssize_t> shape;
    bool read_only;
};

py::object as_array(Lent lent) {
    return py::module_::import("numpy").attr("asarray")(std::move(lent));
}

template <class Values>
py::object taken_over(Values values, std::vector<py::ssize_t> shape) {
    const auto owner = std::make_shared<Values>(std::move(values));
    return as_array({owner, owner->data(), std::move(shape), false});
}

/// In the notation of Python's `struct`, with this machine's order of bytes.
template <class Value>
bool holds(const py::buffer_info& array) {
    return array.itemsize == sizeof(Value) && !array.format.starts_with('>') &&
           (array.format.ends_with(py::format_descriptor<Value>::c) ||
            (std::is_integral_v<Value> && array.format.ends_with('l')));
}

template <class Value>
StridedView<Value> strided_view(const py::object& object) {
    const py::buffer_info array = py::buffer(object).request();
    if (!holds<Value>(array) || array.ndim < 1 || array.ndim > 2) {
        throw py::type_error("an array has the wrong type or number of dimensions");
    }
    const bool flat = array.ndim == 1;
    return {array.shape[0], flat ? 1 : array.shape[1], static_cast<const Value*>(array.ptr),
            array.strides[0] / array.itemsize, flat ? 0 : array.strides[1] / array.itemsize};
}

template <class Value>
StridedView<Value> flat_view(const py::object& array) {
    const StridedView<Value> view = strided_view<Value>(array);
    if (view.columns != 1 || (view.rows > 1 && view.row_stride != 1)) {
        throw py::type_error("an array must be flat and contiguous");
    }
    return view;
}

}  // namespace

py::object array_of(std::vector<double> values) {
    const auto size = std::ssize(values);
    return taken_over(std::move(values), {size});
}

py::object array_of(Vector values) {
    const Index size = values.size();
    return taken_over(std::move(values), {size});
}

py::object array_of(Matrix values) {
    std::vector<py::ssize_t> shape{values.rows(), values.cols()};
    return taken_over(std::move(values), std::move(shape));
}

py::object array_view(const Vector& values, const py::object& owner) {
    return as_array({owner, values.data(), {values.size()}, true});
}

StridedMap map_of(const DenseView& view) {
    return {view.values, view.rows, view.columns, {view.column_stride, view.row_stride}};
}

StridedMap matrix_view(const py::object& array) {
    return map_of(strided_view<double>(array));
}

Eigen::Map<const Vector> vector_view(const py::object& array) {
    const DenseView view = flat_view<double>(array);
    return {view.values, view.rows};
}

TableView table_view(const py::object& table) {
    if (py::isinstance<py::buffer>(table)) {
        return holds<float>(py::buffer(table).request()) ? TableView(strided_view<float>(table))
                                                         : strided_view<double>(table);
    }
    const auto [rows, columns] = table.attr("shape").cast<std::pair<Index, Index>>();
    return SparseView{rows, columns, flat_view<int>(table.attr("indptr")).values,
                      flat_view<int>(table.attr("indices")).values,
                      flat_view<double>(table.attr("data")).values};
}

std::shared_ptr<const Storage> table_storage(const py::object& table) {
    if (py::isinstance<py::buffer>(table) ||
        holds<int>(py::buffer(table.attr("indptr")).request())) {
        return storage_of(table_view(table));
    }
    const auto [rows, columns] = table.attr("shape").cast<std::pair<Index, Index>>();
    return storage_of(LongSparseView{rows, columns,
                                     flat_view<std::int64_t>(table.attr("indptr")).values,
                                     flat_view<int>(table.attr("indices")).values,
                                     flat_view<double>(table.attr("data")).values});
}

void bind_arrays(py::module_& module) {
    py::class_<Lent>(module, "Lent", py::buffer_protocol()).def_buffer([](const Lent& lent) {
        constexpr py::ssize_t entry = sizeof(double);
        std::vector strides{entry, entry * lent.shape[0]};
        strides.resize(lent.shape.size());
        return py::buffer_info(const_cast<double*>(lent.values), lent.shape, strides,
                               lent.read_only);
    });
}

}  // namespace structpca
