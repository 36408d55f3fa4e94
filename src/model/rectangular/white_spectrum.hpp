#pragma once

#include "structpca/model/linear_algebra.hpp"
#include "structpca/model/random.hpp"

namespace structpca {

/// The singular values of a matrix of independent Gaussian entries of variance 1 / columns, with
/// rows <= columns. Reflections make it bidiagonal, with independent chi entries of columns,
/// columns - 1, ... degrees on the diagonal and of rows - 1, ..., 1 beside it. It costs O(rows^2).
Vector draw_white_spectrum(Index rows, Index columns, RandomStream& random);

}  // namespace structpca
