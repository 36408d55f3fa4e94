#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>
#include <string>
#include <vector>

#include "python/bindings/arrays.hpp"
#include "structpca/analysis/caller.hpp"

/// What every binding needs in order to call the library.
namespace structpca {

using py::literals::operator""_a;  // NOLINT(misc-unused-using-decls)

/// While it lives, other Python threads run, and this one computes on so many OpenMP threads. It
/// then restores their number, and OpenBLAS's, which NumPy and scikit-learn share.
class Computing {
  public:
    explicit Computing(std::optional<int> threads);
    Computing(const Computing&) = delete;
    Computing& operator=(const Computing&) = delete;
    ~Computing();

  private:
    int threads_before_;
    PyThreadState* released_ = nullptr;
};

/// GNU OpenMP's idle threads do not survive a fork, and the child would wait for them for ever.
/// This has Python end them before each fork. They start again when they are needed.
void end_threads_before_fork();

/// Runs Python's signal handlers, and throws what they raise. Call it while Computing.
void heed_interrupt();

/// The warning's text, with the keyword that helps.
std::string with_keyword(const Warning& warning);

/// As `require_memory`, but the refusal reaches Python as MemoryError.
void require_free_bytes(double bytes, std::string_view task, std::string_view advice = {});

void bind_instance(py::module_& module);
void bind_job(py::module_& module);
void bind_matrix(py::module_& module);
void bind_table(py::module_& module);

}  // namespace structpca
