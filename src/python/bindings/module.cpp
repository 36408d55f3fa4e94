// The extension structpca._core. structpca/_core.pyi gives its types.
#include "python/bindings/calls.hpp"
#include "structpca/theory/spherical_integral.hpp"
#include "support/input_error.hpp"
#include "support/version.hpp"

namespace structpca {
namespace {

/// Becomes structpca.InputError, a ValueError. A file's bytes in the text may be no UTF-8.
void translate_refusal(std::exception_ptr thrown) {
    const auto raise = [](std::string_view text) {
        const py::object type = py::module_::import("structpca").attr("InputError");
        PyErr_SetObject(type.ptr(), py::bytes(text).attr("decode")("utf-8", "replace").ptr());
    };
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const InputError& error) {
        raise(error.what());
    } catch (const Refusal& error) {
        raise(with_keyword({error.kind, error.what()}).c_str());
    } catch (const std::invalid_argument& error) {
        raise(error.what());
    }
}

py::tuple integrate_sphere(const py::object& q, const py::object& c, const py::object& h) {
    const Matrix overlaps = matrix_view(q);
    const Matrix couplings = matrix_view(c);
    const Matrix fields = matrix_view(h);
    SphericalIntegral result;
    {
        const Computing computing({});
        result = spherical_integral(overlaps, couplings, fields);
    }
    return py::make_tuple(result.value, array_of(std::move(result.conjugate)));
}

}  // namespace
}  // namespace structpca

PYBIND11_MODULE(_core, module) {
    using namespace structpca;
    py::register_local_exception_translator(translate_refusal);
    end_threads_before_fork();
    module.def("version", program_version);
    module.def("commit", program_commit);
    module.def("spherical_integral", integrate_sphere);
    bind_arrays(module);
    bind_job(module);
    bind_instance(module);
    bind_matrix(module);
    bind_table(module);
}
