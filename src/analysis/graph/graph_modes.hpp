#pragma once

#include "structpca/analysis/matrix.hpp"

namespace structpca {

/// Relative residuals. Eigenvalues in the noise lie too close together to be resolved cheaply, and
/// only need to be known as such.
constexpr double noise_tolerance = 5e-3;
constexpr double spike_tolerance = 2e-5;

/// sign S (W - d d^T / sum d) S, for a diagonal S.
struct GraphOperator {
    const SparseRows& edges;
    const double* weights;  ///< W's, in the order of `edges`; null if all are 1.
    Vector scales;
    Vector degrees;  ///< Empty for no such term.
    double sign;
    const MatrixOptions& options;
};

Matrix dense_form(const GraphOperator& graph);

/// The greatest eigenvalues, by the Lanczos method. Each is a lower bound on the true one.
Eigensystem leading_modes(const GraphOperator& graph, Index count, double tolerance,
                          bool with_vectors);

}  // namespace structpca
