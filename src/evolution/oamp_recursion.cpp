#include "evolution/oamp_recursion.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>
#include <vector>

#include "model/laws/noise/tabulated/tabulated_law.hpp"

namespace structpca {
namespace {

/// A panel is halved while 1 - snr G moves by more than this share of its square between
/// neighbouring nodes. That keeps the limits within the 1e-8 of their reference values.
constexpr double largest_panel_step = 0.03;

/// The ends of the panels in the angle theta, from 0 at the upper edge to pi. They halve towards
/// each edge, down to the distance at which the integrand is singular.
std::vector<double> angle_panels(const NoiseLaw& noise, std::span<const double> snrs) {
    using std::numbers::pi;
    const int even = 4 + noise.degree().value_or(8) / 2;
    const double width = pi / even;
    double upper = width;
    for (const double snr : snrs) {
        upper =
            std::min(upper, std::max(std::abs(1 - snr / noise.threshold()) / (4 * even), 1e-10));
    }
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

/// Appends a panel's nodes. It is halved, at most `splits` times, while 1 - snr G changes fast from
/// node to node: phi nearly vanishes inside the support too, where the density is nearly 0.
void append_phi_panel(const NoiseLaw& noise, std::span<const double> snrs, double start, double end,
                      int splits, Quadrature& phi) {
    constexpr int size = 20;
    using Rule = boost::math::quadrature::gauss<double, size>;
    const double half = (end - start) / 2;
    const std::size_t kept = phi.weights.size();
    std::complex<double> previous;
    for (int i = 0; i < size; ++i) {
        const int j = i < size / 2 ? size / 2 - 1 - i : i - size / 2;
        const double offset = (i < size / 2 ? -1 : 1) * Rule::abscissa()[j];
        const auto w = std::polar(1.0, start + half * (1 + offset));
        const std::complex<double> transform = noise.stieltjes_of_joukowski(w);
        const auto changes_fast = [&](double snr) {
            return std::norm(snr * (transform - previous)) >
                   largest_panel_step * std::norm(1.0 - snr * transform);
        };
        if (i > 0 && splits > 0 && std::ranges::any_of(snrs, changes_fast)) {
            phi.nodes.resize(kept * snrs.size());
            phi.weights.resize(kept);
            append_phi_panel(noise, snrs, start, start + half, splits - 1, phi);
            append_phi_panel(noise, snrs, start + half, end, splits - 1, phi);
            return;
        }
        previous = transform;
        for (const double snr : snrs) {
            phi.nodes.push_back(std::norm(1.0 - snr * transform));
        }
        phi.weights.push_back(Rule::weights()[j] * half * transform.imag() * w.imag() *
                              noise.slope_series().radius / std::numbers::pi);
    }
}

}  // namespace

Quadrature phi_quadrature(const NoiseLaw& noise, double snr) {
    Quadrature phi;
    if (!noise.has_series()) {
        const auto factor = [snr](const TabulatedLaw::Node& at) {
            return 1.0 - snr * at.transform;
        };
        for (const TabulatedLaw::Node& node : noise.table()->nodes(factor)) {
            phi.nodes.push_back(std::norm(factor(node)));
            phi.weights.push_back(node.weight);
        }
        return phi;
    }
    return joint_phi_quadrature(noise, {&snr, 1});
}

Quadrature joint_phi_quadrature(const NoiseLaw& noise, std::span<const double> snrs) {
    Quadrature phi;
    const std::vector<double> ends = angle_panels(noise, snrs);
    for (std::size_t panel = 1; panel < ends.size(); ++panel) {
        append_phi_panel(noise, snrs, ends[panel - 1], ends[panel], ends[panel] > 1e-8 ? 16 : 0,
                         phi);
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
