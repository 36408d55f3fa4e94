#pragma once

#include <memory>

#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// An orthogonal matrix O, known by its action. It takes signal coordinates to working
/// coordinates. Both products work in place, on any number of columns.
class Basis {
  public:
    virtual ~Basis() = default;

    /// columns <- O columns
    virtual void to_working(MatrixRef columns) = 0;

    /// columns <- O^T columns
    virtual void to_signal(MatrixRef columns) = 0;
};

/// The basis whose working axes are the orthonormal columns of `axes`, so O = axes^T.
std::unique_ptr<Basis> explicit_basis(std::shared_ptr<const Matrix> axes);

}  // namespace structpca
