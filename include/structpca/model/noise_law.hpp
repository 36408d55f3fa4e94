#pragma once

#include <complex>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "structpca/model/chebyshev.hpp"

namespace structpca {

/// A discrete measure.
struct Quadrature {
    std::vector<double> nodes;
    std::vector<double> weights;
};

/// The eigenvalue that a spike above the threshold pulls out of the noise's spectrum.
struct Outlier {
    double position;   ///< y*, where G(y*) = 1 / snr.
    double overlap;    ///< omega, the squared overlap of its eigenvector with the signal.
    double miss;       ///< 1 - omega, computed without cancellation.
    double joukowski;  ///< w* in (0, 1), with y* = center + radius (w* + 1 / w*) / 2.
};

/// The limiting eigenvalue law rho of the ensemble exp(-N/2 Tr V(Z)), on one interval, with mean 0
/// and variance 1. With V'(center + radius s) = sum a_k T_k(s), its Stieltjes transform is
/// G = 1/2 sum a_k w^k at y = center + radius (w + 1/w) / 2. Copies share their tables.
class NoiseLaw {
  public:
    /// The law of V'(x) = slope[0] + slope[1] x + ..., shifted and scaled to mean 0, variance 1.
    /// Throws std::invalid_argument if V does not confine or the spectrum is not one interval.
    static NoiseLaw from_polynomial(std::string label, std::vector<double> slope);

    /// The law of an analytic V' whose support, center +- radius, is known. `slope` must be valid
    /// from the support upwards, and the law must have mean 0 and variance 1.
    static NoiseLaw from_function(std::string label, std::function<double(double)> slope,
                                  double center, double radius);

    /// The canonical name, such as `quartic:0.5`.
    const std::string& label() const;

    /// K, the degree of V'; empty where V is no polynomial.
    std::optional<int> degree() const;

    /// The series of V' on the support: its center, its radius and the a_k.
    const ChebyshevSeries& slope_series() const;

    /// V'(y), on the support or above it.
    double slope(double y) const;

    double lower_edge() const;
    double upper_edge() const;

    /// lambda_c = 1 / G(upper edge): above it, Y has an outlier.
    double threshold() const;

    double density(double x) const;

    /// The share of the law below x.
    double cdf(double x) const;

    /// Replaces each probability by its quantile.
    void quantiles(std::span<double> probabilities) const;

    /// G as a function of w, |w| <= 1. On the support, w = exp(-i theta) gives G(x + i0) at
    /// x = center + radius cos(theta).
    std::complex<double> stieltjes_of_joukowski(std::complex<double> w) const;

    /// G(y) = E[1 / (y - D)], for y at or above the upper edge.
    double stieltjes(double y) const;

    /// Gauss-Chebyshev rule for rho, nodes increasing. Exact up to degree 2 count - K.
    Quadrature quadrature(int count) const;

    /// Empty at or below the threshold.
    std::optional<Outlier> outlier(double snr) const;

    /// phi(y) = 1 - J(y): |1 - snr G(y + i0)|^2 on the support, and its continuation above.
    double phi(double snr, double y) const;

    /// J(y) = snr V'(y) - snr^2 E[(V'(y) - V'(D)) / (y - D)], the optimal pre-processing, as a
    /// series on the support. Where V is a polynomial it is valid everywhere.
    ChebyshevSeries preprocessing(double snr) const;

  private:
    struct Tables;
    explicit NoiseLaw(std::shared_ptr<const Tables> tables);
    std::shared_ptr<const Tables> tables_;
};

}  // namespace structpca
