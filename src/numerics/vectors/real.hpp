#pragma once

#include <type_traits>

#include "structpca/model/linear_algebra.hpp"

/// Arrays of float or of double. An argument of these types does not set a template's parameter, so
/// it may be any expression that converts.
namespace structpca {

template <class Real>
using MatrixOf = Eigen::Matrix<std::type_identity_t<Real>, Eigen::Dynamic, Eigen::Dynamic>;

template <class Real>
using VectorOf = Eigen::Matrix<std::type_identity_t<Real>, Eigen::Dynamic, 1>;

template <class Real>
using MatrixRefOf = Eigen::Ref<MatrixOf<Real>>;

template <class Real>
using ConstMatrixRefOf = Eigen::Ref<const MatrixOf<Real>>;

template <class Real>
using ConstVectorRefOf = Eigen::Ref<const VectorOf<Real>>;

}  // namespace structpca
