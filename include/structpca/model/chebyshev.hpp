#pragma once

#include <functional>
#include <vector>

namespace structpca {

/// The function y -> sum_k coefficients[k] T_k((y - center) / radius).
struct ChebyshevSeries {
    double center = 0;
    double radius = 1;
    std::vector<double> coefficients;

    double operator()(double y) const;

    /// The same polynomial in powers of y, the constant first.
    std::vector<double> monomials() const;
};

/// The polynomial with the given coefficients of 1, y, y^2, ... as a series. Exact.
ChebyshevSeries chebyshev_from_monomials(const std::vector<double>& monomials, double center,
                                         double radius);

/// Interpolates `function` on center +- radius, with as many terms as it takes for them to fall
/// under `tolerance` times its largest value, and at most `max_terms`.
ChebyshevSeries chebyshev_fit(const std::function<double(double)>& function, double center,
                              double radius, double tolerance, int max_terms);

}  // namespace structpca
