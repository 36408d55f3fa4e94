#pragma once

#include <memory>

#include "structpca/model/observation.hpp"
#include "structpca/model/random.hpp"

namespace structpca {

/// An explicit symmetric matrix, of which the lower triangle is read. Its working coordinates are
/// its own, and its top eigenpair comes from Lanczos iterations.
std::unique_ptr<Observation> dense_observation(Matrix symmetric);

/// The lower triangle of O^T diag(eigenvalues) O for a Haar O. It takes 7/3 N^3 operations and two
/// N x N arrays.
Matrix draw_dense_noise(const Vector& eigenvalues, RandomStream random);

}  // namespace structpca
