#pragma once

#include <memory>

#include "spectrum/spectrum.hpp"
#include "structpca/model/random.hpp"

/// Spectra from products alone, by block Lanczos. See docs/method/factors.md.
namespace structpca {

struct KrylovOptions {
    Index wanted =
        0;  ///< `top` will give at least so many vectors, and as many as there are spikes.
    RandomStream random{0};
    Stage stage{};
    Vector null_vector{};  ///< Over the rows; may be empty.
    int degree = 2;        ///< Of the polynomials that stand for a function of the bulk.
};

/// How many vectors the block starts with.
Index krylov_width(Index wanted);

/// For a symmetric matrix of any sign. `times` must stay valid.
std::unique_ptr<Spectrum> symmetric_krylov_spectrum(Index size,
                                                    std::function<Matrix(const Matrix&)> times,
                                                    const KrylovOptions& options);

/// The trial shares the table's passes.
std::unique_ptr<SplitSpectrum> krylov_spectrum(const SplitOperator& table,
                                               const KrylovOptions& options);

}  // namespace structpca
