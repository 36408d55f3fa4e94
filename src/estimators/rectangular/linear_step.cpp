#include "estimators/rectangular/linear_step.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/oamp/oamp_message.hpp"
#include "numerics/krylov/lanczos.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"

namespace structpca {
namespace {

/// B and D divide by the singular value. They are smooth at 0, so this stands in for it.
constexpr double least_singular_value = 1e-4;

}  // namespace

RectangularLinearStep::RectangularLinearStep(const RectangularObservation& observation,
                                             const RectangularNoise& noise, double snr,
                                             const std::optional<SingularOutlier>& outlier,
                                             const OampTuning& tuning)
    : observation_(observation),
      noise_(noise),
      snr_(snr),
      outlier_(outlier),
      tuning_(tuning),
      channel_(noise, snr) {}

Belief RectangularLinearStep::calibrate(Side side, double sign, const Belief& nominal,
                                        Vector& message) const {
    const double root_size = std::sqrt(static_cast<double>(message.size()));
    const double norm = std::sqrt(dot(message, message));
    const double total = nominal.chi + nominal.kappa;
    Belief belief{nominal.chi / total, nominal.kappa / total};
    // The message's cosine with the signal. Its measurement is noisy, so it is kept away from 0.
    double cosine = std::sqrt(std::max(belief.kappa, 0.0));
    if (outlier_ && norm > 0) {
        const double measured = sign * dot(message, observation_.top().vectors[side]) / norm;
        const double quality = tuning_.credited_quality(
            measured, outlier_->overlap[side], outlier_->miss[side], root_size * root_size);
        belief = capped_belief(belief, quality);
        cosine =
            std::max(measured / std::sqrt(outlier_->overlap[side]), std::sqrt(belief.kappa) / 2);
    }
    if (!(norm > 0 && belief.kappa > least_kappa)) {
        message.setZero();
        return {};
    }
    assign_scaled(message, belief.kappa * root_size / (cosine * norm), message);
    return belief;
}

bool RectangularLinearStep::filter(const Sides<Belief>& beliefs, const Sides<double>& strengths,
                                   Sides<Vector>& vectors) const {
    const auto own_filter = [&](Side side, const SideResponse& response) {
        return strengths[side] * response.weight - response.gain;
    };
    // Where the support reaches 0, Y annihilates nothing, and c_0 = C(0) keeps D from a pole.
    const double on_null = own_filter(
        Side::column,
        noise_.lower_edge() > 0
            ? null_response(noise_.null_gain(snr_), beliefs.column)
            : pair_response(noise_.precision(snr_, least_singular_value), beliefs).column);

    // What the message of one side adds to h_u, and to the vector that Y^T takes to h_v.
    const auto filters_from = [&](Side source) {
        return [&, source](double square, VectorRef values) {
            const double value = std::max(std::sqrt(std::max(square, 0.0)), least_singular_value);
            const PairPrecision precision = noise_.precision(snr_, value);
            const Sides<SideResponse> response = pair_response(precision, beliefs);
            const auto cross_filter = [&](Side to) {
                return -((strengths[to] + 1) * beliefs[to].chi + beliefs[to].kappa) *
                       precision.coupling / (value * scaled_determinant(precision, beliefs));
            };
            if (source == Side::row) {
                values << own_filter(Side::row, response.row), cross_filter(Side::column);
            } else {
                values << cross_filter(Side::row),
                    (own_filter(Side::column, response.column) - on_null) / (value * value);
            }
        };
    };

    const DeflatedProduct gram{
        [this](const ConstVectorRef& in, VectorRef out) { observation_.multiply_gram(in, out); },
        outlier_ ? &observation_.top().vectors.row : nullptr};
    const double strength = std::max(strengths.row, strengths.column);
    const double tolerance = tuning_.lanczos_tolerance(strength);
    Columns parts(vectors.row.size(), 4);
    parts.resize(4);
    const double row_error = apply_spectral_functions(gram, filters_from(Side::row), vectors.row,
                                                      tolerance, parts.all().leftCols(2));
    observation_.multiply(vectors.column, vectors.row);
    const double column_error = apply_spectral_functions(
        gram, filters_from(Side::column), vectors.row, tolerance, parts.all().rightCols(2));
    assign_sum(vectors.row, 1, parts[0], 1, parts[2]);
    assign_sum(parts[1], 1, parts[1], 1, parts[3]);
    Columns lifted(vectors.column.size(), 1);
    observation_.multiply_transposed(parts[1], lifted.append());
    assign_sum(vectors.column, on_null, vectors.column, 1, lifted[0]);
    return tuning_.resolves(std::max(row_error, column_error), strength);
}

bool RectangularLinearStep::apply(const Sides<Belief>& beliefs, const Sides<double>& strengths,
                                  double sign, Sides<Vector>& vectors) const {
    const bool resolved = !has_message(beliefs) || filter(beliefs, strengths, vectors);
    if (!outlier_) {
        return resolved;
    }
    for (const Side side : both_sides) {
        const Vector& top = observation_.top().vectors[side];
        const double wanted = sign * (strengths[side] + 1) *
                              std::sqrt(static_cast<double>(top.size()) * outlier_->overlap[side]);
        assign_sum(vectors[side], 1, vectors[side], wanted - dot(top, vectors[side]), top);
    }
    return resolved;
}

}  // namespace structpca
