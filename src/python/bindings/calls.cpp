#include "python/bindings/calls.hpp"

#include <omp.h>

#include <limits>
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
    released_.emplace();
}

Computing::~Computing() {
    released_.reset();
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

double free_bytes() {
    release_spare_memory();
    const std::optional<MemoryLimit> limit = memory_limit();
    return limit ? limit->bytes : std::numeric_limits<double>::infinity();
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
