#pragma once

#include "structpca/analysis/matrix.hpp"

namespace structpca {

struct ModelChoice {
    MatrixModel model;
    std::string reason;  ///< Completes "because ...".
};

/// The model that a symmetric matrix's entries suggest. `covariance` is only a candidate, which the
/// eigenvalues must confirm.
ModelChoice suggest_model(const Matrix& symmetric, Solver solver);

/// The same, if the entries are those of a sparse graph. No other model is told in this form.
std::optional<ModelChoice> suggest_model(const SparseRows& symmetric);

/// Whether the diagonal is 0, up to rounding, and some other entry is not.
bool is_hollow(const Matrix& symmetric);

/// (M5): turns distances or similarities into a covariance. Returns whether its diagonal is
/// unknown.
bool centre_distances(Matrix& symmetric, Solver solver);

}  // namespace structpca
