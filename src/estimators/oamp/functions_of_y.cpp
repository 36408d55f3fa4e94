#include "estimators/oamp/functions_of_y.hpp"

#include <cmath>

#include "numerics/vectors/kernels.hpp"

namespace structpca {

double FunctionsOfY::apply(const ManyValues& function, double at_anchor, double tolerance,
                           const ConstVectorRef& in, VectorRef out) {
    if (noise_.has_series() && !spills_) {
        const ChebyshevSeries series = chebyshev_fit_of_many(
            function, noise_.slope_series().center, noise_.slope_series().radius,
            tuning_.series_tolerance, tuning_.most_series_terms);
        probe_spectrum(series, in);
        if (!spills_) {
            observation_.apply({series, at_anchor, false}, in, out);
            return 0;
        }
    }
    // No one series follows a function across gaps, or past the support.
    const auto at = [&](double y, VectorRef value) { value = function(Vector::Constant(1, y)); };
    const double error = apply_spectral_functions(bulk_product(), at, in, tolerance, out);
    assign_sum(out, 1, out, at_anchor * dot(anchor_.vector, in), anchor_.vector);
    return error;
}

/// If an estimator is told a wrong noise, Y's bulk may spill over that law's support. At 1 + e
/// radii from the center, term K of a series grows like exp(K sqrt(2 e)). K / 3 Lanczos steps find
/// the bulk's edge to e = (3 pi / K)^2 / 2, so a spill that they miss costs exp(3 pi) times the
/// series' tolerance at most. A longer series calls for a new probe.
void FunctionsOfY::probe_spectrum(const ChebyshevSeries& series, const ConstVectorRef& start) {
    const Index terms = std::ssize(series.coefficients);
    if (4 * terms <= 5 * probed_terms_) {
        return;
    }
    probed_terms_ = terms;
    const double reach =
        farthest_ritz_value(bulk_product(), start, terms / 3 + 2, series.center) / series.radius;
    spills_ = reach > 1 && static_cast<double>(terms) * std::acosh(reach) > 1;
}

DeflatedProduct FunctionsOfY::bulk_product() const {
    return {[this](const ConstVectorRef& in, VectorRef out) { observation_.multiply(in, out); },
            &anchor_.vector};
}

}  // namespace structpca
