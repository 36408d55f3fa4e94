#include "structpca/estimators/oamp_recursion.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <numbers>

namespace structpca {
namespace {

/// The ends of the panels in the angle theta, from 0 at the upper edge to pi. They halve towards
/// each edge, down to the distance at which the integrand is singular.
std::vector<double> angle_panels(const NoiseLaw& noise, double snr) {
    using std::numbers::pi;
    const int even = 4 + noise.degree().value_or(8) / 2;
    const double width = pi / even;
    const double upper = std::max(std::abs(1 - snr / noise.threshold()) / (4 * even), 1e-10);
    const double lower = 4.0 / static_cast<double>(noise.slope_series().coefficients.size());
    std::vector<double> ends;
    for (int k = 0; k <= even; ++k) {
        ends.push_back(k * width);
    }
    for (double end = width / 2; end > upper; end /= 2) {
        ends.push_back(end);
    }
    for (double end = width / 2; end > lower; end /= 2) {
        ends.push_back(pi - end);
    }
    std::sort(ends.begin(), ends.end());
    return ends;
}

}  // namespace

Quadrature phi_quadrature(const NoiseLaw& noise, double snr) {
    using Rule = boost::math::quadrature::gauss<double, 20>;
    const std::vector<double> ends = angle_panels(noise, snr);
    Quadrature phi;
    for (std::size_t panel = 1; panel < ends.size(); ++panel) {
        const double half = (ends[panel] - ends[panel - 1]) / 2;
        for (std::size_t j = 0; j < Rule::abscissa().size(); ++j) {
            for (const double side : {-1.0, 1.0}) {
                const auto w =
                    std::polar(1.0, ends[panel] - half * (1 + side * Rule::abscissa()[j]));
                const std::complex<double> transform = noise.stieltjes_of_joukowski(w);
                phi.nodes.push_back(std::norm(1.0 - snr * transform));
                phi.weights.push_back(Rule::weights()[j] * half * transform.imag() * w.imag() *
                                      noise.slope_series().radius / std::numbers::pi);
            }
        }
    }
    return phi;
}

double oamp_strength(const Quadrature& phi, double chi, double kappa) {
    double gain = 0;
    double total = 0;
    for (std::size_t j = 0; j < phi.nodes.size(); ++j) {
        const double weight = phi.weights[j] / (chi * phi.nodes[j] + std::max(kappa, 0.0));
        gain += weight * (phi.nodes[j] - 1);
        total += weight;
    }
    return std::max(gain / total, 0.0);
}

}  // namespace structpca
