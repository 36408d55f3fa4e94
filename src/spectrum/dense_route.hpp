#pragma once

#include <memory>
#include <vector>

#include "numerics/krylov/block_operator.hpp"
#include "spectrum/spectrum.hpp"
#include "structpca/analysis/team.hpp"

/// Spectra from a full diagonalisation, in which every value has weight 1.
namespace structpca {

/// `values` are a symmetric matrix's first eigenvalues, and the rest count as zeros. The functions
/// take columns into its eigenbasis and back, in place.
std::unique_ptr<Spectrum> symmetric_spectrum(Vector values, Index size,
                                             std::function<void(MatrixRef)> to_eigenbasis,
                                             std::function<void(MatrixRef)> from_eigenbasis);

/// From the Gram matrix of the shorter side.
std::unique_ptr<SplitSpectrum> dense_spectrum(const SplitOperator& table, const Team& team,
                                              const Stage& stage);

}  // namespace structpca
