#pragma once

#include "structpca/model/chebyshev.hpp"
#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// A function's values at several places at once.
using ManyValues = std::function<Vector(const Vector&)>;

/// As `chebyshev_fit`, in a few calls of the function.
ChebyshevSeries chebyshev_fit_of_many(const ManyValues& function, double center, double radius,
                                      double tolerance, int max_terms);

/// The coefficients of the polynomial that takes `values` at s = cos(pi j / n), j = 0, ..., n.
std::vector<double> interpolate_extrema(const std::vector<double>& values);

}  // namespace structpca
