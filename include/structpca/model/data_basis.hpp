#pragma once

#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// A noise eigenbasis taken from real data.
struct DataBasis {
    Matrix axes;  ///< N x N, with orthonormal columns.
};

/// The eigenvectors of the covariance of the columns of `table`, whose rows are the samples.
DataBasis covariance_basis(Matrix table);

}  // namespace structpca
