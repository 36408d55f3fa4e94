#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "model/laws/prior/field_quadrature.hpp"
#include "theory/r_transform.hpp"
#include "theory/suboptimal.hpp"

namespace structpca {
namespace {

/// The order parameters: the overlap m, the estimate's power q, and the posterior variance v - q.
using Order = Eigen::Vector3d;

constexpr double order_tolerance = 1e-12;

struct MismatchedAverages {
    Order order = Order::Constant(std::numeric_limits<double>::quiet_NaN());
    double error = std::numeric_limits<double>::quiet_NaN();  ///< E[(X - estimate)^2]
};

/// The field is gain X + sqrt(noise) W, but the denoiser takes it to have the strength `assumed`.
MismatchedAverages mismatched_averages(const SpikedModel& model, const Order& order) {
    const Prior& prior = model.prior;
    const double power = model.snr * model.snr;
    const RTransform r = r_transform(model.noise, model.snr * order[2]);
    const double gain = power * order[0];
    const double noise = std::max(power * order[1] * r.slope, 1e-40);
    const double assumed = power * (order[1] + order[2]) - model.snr * r.value;
    const double matched = gain * gain / noise;
    const auto normalisable = [&](const Component& part) {
        return 1 + assumed * part.variance > 0;
    };
    if (!(matched < 1e24 && noise < 1e24) ||
        !std::all_of(prior.components().begin(), prior.components().end(), normalisable)) {
        return {};
    }

    Poles poles = denoiser_poles(prior, assumed);
    if (matched > 1e-12) {
        for (const std::complex<double>& pole : denoiser_poles(prior, matched)) {
            poles.push_back(pole * (noise / gain));
        }
    }
    Quadrature rule;
    field_quadrature(field_law(prior, gain, noise), poles, prior.symmetric(), rule);
    const std::size_t count = rule.nodes.size();
    std::vector<double> means(count);
    std::vector<double> variances(count);
    std::vector<double> true_means(count);
    std::vector<double> true_variances(count);
    prior.denoise(rule.nodes, assumed, means, variances);
    std::transform(rule.nodes.begin(), rule.nodes.end(), true_means.begin(),
                   [&](double field) { return field * (gain / noise); });
    prior.denoise(true_means, matched, true_means, true_variances);

    MismatchedAverages result{Order::Zero(), 0};
    double mass = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const double bias = means[i] - true_means[i];
        mass += rule.weights[i];
        result.order +=
            rule.weights[i] * Order(true_means[i] * means[i], means[i] * means[i], variances[i]);
        result.error += rule.weights[i] * (true_variances[i] + bias * bias);
    }
    return {result.order / mass, result.error / mass};
}

/// Whether small steps of the iteration shrink a deviation: the Routh-Hurwitz conditions on
/// 1 - Jacobian, with room for the marginal directions at a threshold.
bool attracts(const Eigen::Matrix3d& restoring) {
    const double trace = restoring.trace();
    const double minors = (trace * trace - restoring.lazyProduct(restoring).trace()) / 2;
    return trace > 0 && minors > -1e-5 && restoring.determinant() > -1e-6 * std::abs(minors);
}

/// Newton's method. Empty unless it ends on an attracting solution, with at most `patience` steps
/// that raise the residual.
std::optional<Order> polished(const SpikedModel& model, Order order, int patience) {
    Eigen::Matrix3d restoring = Eigen::Matrix3d::Identity();
    double previous = std::numeric_limits<double>::infinity();
    int setbacks = 0;
    for (int step = 0; step < 60; ++step) {
        const Order image = mismatched_averages(model, order).order;
        const double residual = (image - order).norm();
        if (residual < order_tolerance) {
            return attracts(restoring) ? std::optional(image) : std::nullopt;
        }
        if (!std::isfinite(residual) || (residual >= previous && ++setbacks > patience)) {
            break;
        }
        previous = residual;
        for (int k = 0; k < 3; ++k) {
            const double nudge = 1e-7 * (order[k] + 1e-2);
            const Order moved = mismatched_averages(model, order + nudge * Order::Unit(k)).order;
            restoring.col(k) = Order::Unit(k) - (moved - image) / nudge;
        }
        order = (order + restoring.inverse().lazyProduct(image - order)).cwiseMax(0.0).eval();
        order[1] = std::max(order[1], order[0] * order[0]);  // Cauchy-Schwarz
    }
    return std::nullopt;
}

/// (P7) in docs/method/replica.md: the posterior condenses on Y's top eigenvector.
double mismatched_mse_on_sphere(const SpikedModel& model) {
    const std::optional<Outlier> top = model.noise.outlier(model.snr);
    const double product = model.snr * std::max(model.snr, model.noise.threshold());
    if (product <= 1) {
        return 0.5;
    }
    const double variance = 1 / product;  // 1 - q
    return variance * variance / 2 + (1 - variance) * (top ? top->miss : 1);
}

}  // namespace

double mismatched_mse(const SpikedModel& model) {
    // Its entries have the law of `gaussian`, so only the name tells the two apart.
    if (model.prior.label() == "spherical") {
        return mismatched_mse_on_sphere(model);
    }
    // Iteration picks the branch but crawls near a threshold, so Newton's method is tried from
    // ever closer. The damping cures the oscillation of the estimate's scale.
    Order order = mismatched_averages(model, Order(1, 1, 0)).order;
    for (int steps = 4; steps <= 512 && order.allFinite(); steps *= 2) {
        for (int step = 0; step < steps; ++step) {
            order += 0.7 * (mismatched_averages(model, order).order - order);
        }
        if (const std::optional<Order> solution = polished(model, order, steps / 64)) {
            if (model.snr * (*solution)[2] * model.noise.threshold() > 1 + 1e-9) {
                break;
            }
            // (1 - 2 m^2 + q^2) / 2, in terms that do not cancel when it is tiny.
            const MismatchedAverages last = mismatched_averages(model, *solution);
            const double miss = 1 - last.order[0];
            const double deficit = 2 * miss - last.error;  // 1 - q
            const double shift = std::abs(miss) > 1e-12 ? deficit * deficit / 2 - miss * miss : 0;
            return std::max(0.0, last.error + shift);
        }
    }
    return std::numeric_limits<double>::quiet_NaN();
}

}  // namespace structpca
