#pragma once

#include "estimators/opening.hpp"
#include "structpca/estimators/method.hpp"

namespace structpca {

/// What an iterative method does in working coordinates. Between the two calls, the caller takes
/// the field to the signal's coordinates, denoises it, and brings the posterior mean back.
class Recursion {
  public:
    virtual ~Recursion() = default;

    /// Writes the next field h and returns its strength s, or NaN after a numerical failure.
    virtual double next_field(VectorRef field) = 0;

    /// Takes the posterior mean of that field, and the mean posterior variance.
    virtual void accept(const ConstVectorRef& estimate, double variance) = 0;

    /// False if the last field's solver stopped well short of its accuracy.
    virtual bool resolved() const { return true; }
};

/// Scales a field to the power s^2 + s that it should have, and returns the factor. This keeps
/// errors of finite size from compounding. The factor is NaN if the field cannot be used. A field
/// that is zero carries nothing, so its strength becomes 0.
/// The same pass fills `copy`, unless it is null.
template <class Real = double>
double normalise_field(VectorRef field, double& strength, Real* copy = nullptr);

}  // namespace structpca
