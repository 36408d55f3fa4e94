#include "python/bindings/calls.hpp"

#include <omp.h>

#include <map>
#include <memory>

#include "io/formats/matrix_reader.hpp"
#include "numerics/vectors/columns.hpp"
#include "structpca/numerics/threads.hpp"
#include "support/blas.hpp"
#include "support/input_error.hpp"
#include "support/memory.hpp"

namespace structpca {
namespace {

/// pybind11 passes any std::bad_alloc on as MemoryError, with its text.
class MemoryRefusal : public std::bad_alloc {
  public:
    explicit MemoryRefusal(const char* text) : text_(std::make_shared<std::string>(text)) {}
    const char* what() const noexcept override { return text_->c_str(); }

  private:
    std::shared_ptr<std::string> text_;  ///< An exception must copy without throwing.
};

// OpenBLAS has one count for the process, so the last of overlapping calls restores it. Python's
// lock guards these two.
int calls_computing = 0;
int blas_threads_before = 0;

}  // namespace

std::span<const MatrixFormat> linked_formats() {
    static constexpr std::array formats{MatrixFormat{
        [](const Source& source) { return source.head().starts_with("\x89HDF\r\n"); },
        [](Source&) -> Contents {
            throw InputError("only the program reads HDF5 for a job; save the numbers as .npy");
        }}};
    return formats;
}

Computing::Computing(std::optional<int> threads) : threads_before_(omp_get_max_threads()) {
    use_threads(threads.value_or(threads_before_));
    if (calls_computing++ == 0) {
        blas_threads_before = blas_threads();
    }
    if (threads) {
        pin_blas_threads(*threads);
    }
    released_ = PyEval_SaveThread();
}

Computing::~Computing() {
    PyEval_RestoreThread(released_);
    if (--calls_computing == 0 && blas_threads() != blas_threads_before) {
        set_blas_threads(blas_threads_before);
    }
    omp_set_num_threads(threads_before_);
}

void end_threads_before_fork() {
    py::module_::import("os").attr("register_at_fork")(
        "before"_a = py::cpp_function([] { omp_pause_resource_all(omp_pause_soft); }));
}

void heed_interrupt() {
    const py::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) {
        throw py::error_already_set();
    }
}

std::string with_keyword(const Warning& warning) {
    using enum MatrixCaveat;
    static const std::map<WarningKind, std::string> remedies{
        {TableCaveat::unlike_scales, " If the columns have different units, set scale=True."},
        {TableCaveat::not_converged, " Try solver='exact', or fewer components."},
        {TableCaveat::not_alleles, "; if that marks a missing call, replace it with NaN"},
        {TableCaveat::not_counts, " Give raw counts, or fit with counts=False."},
        {wrong_noise, " (with potential=None, their own law is used)"},
        {wrong_prior, " (with prior=None, their law is learned)"},
        {unused_prior, "; model='additive' would use it"},
        {constant_spike, ", as model='distance' does"},
        {outlier_at_bottom, "; try spike='bottom'"},
        {outlier_at_top, "; try spike='top'"},
        {may_be_additive, "; if it is additive, set model='additive'"},
        {may_be_graph, "; if larger entries mean closer rows, try model='graph'"},
        {directed, "; for a directed graph, or one triangle of a graph, set model='graph'"},
        {not_square, "; for a table of samples and features, use structpca.PCA"},
        {negative_weights, "; try model='additive'"},
        {two_potentials, "; keep one of potential and learn_potential"},
        {no_potential, ": set potential or learn_potential"},
        {no_polynomial, "; leave potential out, or set learn_potential"},
        {laws_of_one_spike, "; leave out prior, potential and learn_potential, or rank"}};
    return warning.text + (remedies.contains(warning.kind) ? remedies.at(warning.kind) : "");
}

void require_free_bytes(double bytes, std::string_view task, std::string_view advice) {
    release_spare_memory();
    try {
        require_memory(bytes, task, advice);
    } catch (const InputError& error) {
        throw MemoryRefusal(error.what());
    }
}

}  // namespace structpca
