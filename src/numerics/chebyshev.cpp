#include "structpca/model/chebyshev.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <stdexcept>
#include <unsupported/Eigen/FFT>

#include "numerics/chebyshev_fit.hpp"

namespace structpca {
namespace {

void check_series_interval(double center, double radius) {
    if (!(std::isfinite(center) && std::isfinite(radius) && radius != 0)) {
        throw std::invalid_argument("a series needs a finite center, and a finite radius not 0");
    }
}

}  // namespace

std::vector<double> interpolate_extrema(const std::vector<double>& values) {
    const std::size_t n = values.size() - 1;
    std::vector<double> even(values);
    even.insert(even.end(), values.rbegin() + 1, values.rend() - 1);
    thread_local Eigen::FFT<double> transform;  // It keeps its tables of roots.
    std::vector<std::complex<double>> spectrum;
    transform.fwd(spectrum, even);
    std::vector<double> coefficients(n + 1);
    for (std::size_t k = 0; k <= n; ++k) {
        coefficients[k] = spectrum[k].real() / static_cast<double>(k % n == 0 ? 2 * n : n);
    }
    return coefficients;
}

double ChebyshevSeries::operator()(double y) const {
    // Clenshaw's recurrence.
    const double s = (y - center) / radius;
    double current = 0;
    double previous = 0;
    for (auto a = coefficients.rbegin(); a != coefficients.rend(); ++a) {
        const double next = *a + 2 * s * current - previous;
        previous = current;
        current = next;
    }
    return current - s * previous;
}

std::vector<double> ChebyshevSeries::monomials() const {
    const std::size_t count = coefficients.size();
    std::vector<double> result(count);
    std::vector<double> previous(count + 1);
    std::vector<double> current(count + 1);  // T_k in powers of y.
    current[0] = 1;
    for (std::size_t k = 0; k < count; ++k) {
        const double factor = (k == 0 ? 1 : 2) / radius;
        for (std::size_t j = 0; j <= k + 1; ++j) {
            previous[j] =
                factor * ((j > 0 ? current[j - 1] : 0) - center * current[j]) - previous[j];
            if (j <= k) {
                result[j] += coefficients[k] * current[j];
            }
        }
        std::swap(previous, current);
    }
    return result;
}

ChebyshevSeries chebyshev_from_monomials(const std::vector<double>& monomials, double center,
                                         double radius) {
    // Horner's rule, with s T_k = (T_(k+1) + T_|k-1|) / 2.
    std::vector<double> series;
    for (auto monomial = monomials.rbegin(); monomial != monomials.rend(); ++monomial) {
        std::vector<double> next(series.size() + 1);
        for (std::size_t k = 0; k < series.size(); ++k) {
            next[k] += center * series[k];
            next[k + 1] += radius * series[k] / 2;
            next[k == 0 ? 1 : k - 1] += radius * series[k] / 2;
        }
        next[0] += *monomial;
        series = std::move(next);
    }
    return {center, radius, std::move(series)};
}

ChebyshevSeries chebyshev_fit(const std::function<double(double)>& function, double center,
                              double radius, double tolerance, int max_terms) {
    const ManyValues each = [&](const Vector& places) {
        return Vector(places.unaryExpr(function));
    };
    return chebyshev_fit_of_many(function ? each : nullptr, center, radius, tolerance, max_terms);
}

ChebyshevSeries chebyshev_fit_of_many(const ManyValues& function, double center, double radius,
                                      double tolerance, int max_terms) {
    check_series_interval(center, radius);
    if (!function || !(tolerance >= 0) || max_terms < 1) {
        throw std::invalid_argument(
            "a fit needs a function, a tolerance that is not negative, and at least one term");
    }
    const auto terms = static_cast<std::size_t>(max_terms);
    std::vector<double> values;
    for (std::size_t n = 16;; n *= 2) {
        // The even nodes are those of the last round.
        const std::size_t step = values.empty() ? 1 : 2;
        Vector places(values.empty() ? n + 1 : n / 2);
        for (std::size_t j = step - 1; j <= n; j += step) {
            const double angle = std::numbers::pi * static_cast<double>(j) / static_cast<double>(n);
            places[static_cast<Index>(j / step)] = center + radius * std::cos(angle);
        }
        const Vector fresh = function(places);
        std::vector<double> finer(n + 1);
        double largest = 0;
        for (std::size_t j = 0; j <= n; ++j) {
            finer[j] = j % step == step - 1 ? fresh[static_cast<Index>(j / step)] : values[j / 2];
            largest = std::max(largest, std::abs(finer[j]));
        }
        values = std::move(finer);
        std::vector<double> series = interpolate_extrema(values);
        while (series.size() > 1 && std::abs(series.back()) <= tolerance * largest) {
            series.pop_back();
        }
        if (4 * series.size() <= 3 * n || n >= terms) {
            series.resize(std::min(series.size(), terms));
            return {center, radius, std::move(series)};
        }
    }
}

}  // namespace structpca
