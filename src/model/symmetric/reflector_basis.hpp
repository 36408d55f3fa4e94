#pragma once

#include "numerics/eigenbasis.hpp"
#include "structpca/model/diagonal_observation.hpp"

namespace structpca {

/// A symmetric matrix, of which the lower triangle is read, as an observation in its `Eigenbasis`.
DiagonalObservation diagonalise_matrix(Matrix symmetric, const Stage& stage = {});

}  // namespace structpca
