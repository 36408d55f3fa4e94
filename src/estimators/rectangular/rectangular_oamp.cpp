#include "estimators/rectangular/rectangular_oamp.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "estimators/audit.hpp"
#include "estimators/oamp/oamp_message.hpp"
#include "estimators/rectangular/linear_step.hpp"
#include "estimators/recursion.hpp"
#include "evolution/state_evolution.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"

namespace structpca {
namespace {

/// Both sides are denoised at once, and one linear step gives both their next fields. The formulas
/// are those of docs/method/rectangular.md and docs/method/oamp.md.
class RectangularOamp {
  public:
    RectangularOamp(RectangularObservation& observation, const RectangularModel& model,
                    const TopVectors& top, const RectangularRunOptions& options,
                    const OampTuning& tuning)
        : observation_(observation),
          model_(model),
          top_(top),
          options_(options),
          tuning_(tuning),
          step_(observation, model.noise, top.snr, top.outlier, tuning) {
        for (const Side side : both_sides) {
            estimate_.mean[side] = Vector::Zero(observation.size(side));
            estimate_.variance[side] =
                Vector::Ones(options.keep_variances ? observation.size(side) : 0);
        }
    }

    RectangularEstimate run(std::size_t place) && {
        options_.schedule.informed ? start_informed() : start_spectral();
        for (int iteration = 0;; ++iteration) {
            const double change = denoise(iteration);
            if (std::isnan(change)) {
                estimate_.status = Status::collapsed;
                break;
            }
            if (options_.on_iteration) {
                options_.on_iteration(place, iteration, estimate_.mean);
            }
            if (change < options_.stopping_tolerance ||
                iteration + 1 == options_.schedule.iterations) {
                break;
            }
            change_basis(&RectangularObservation::to_working);
            if (!next_fields()) {
                break;
            }
        }
        if (!top_.outlier && !options_.schedule.informed) {
            estimate_.status = Status::no_outlier;
        }
        return std::move(estimate_);
    }

  private:
    void change_basis(void (RectangularObservation::*change)(Side, MatrixRef)) {
        for (const Side side : both_sides) {
            (observation_.*change)(side, vectors_[side]);
        }
    }

    /// The two top vectors can only turn over together. Without an outlier, the strengths are 0.
    void start_spectral() {
        strengths_ = step_.strengths({});
        double advantage = 0;
        for (const Side side : both_sides) {
            advantage += sign_evidence(top_.vectors[side], model_.prior_of(side), strengths_[side]);
        }
        sign_ = advantage < 0 ? -1 : 1;
        vectors_ = {sign_ * top_.vectors.row, sign_ * top_.vectors.column};
    }

    void start_informed() {
        const double known = options_.schedule.informed.value_or(0);
        vectors_ = options_.informed_start;
        beliefs_ = {{1 - known, known}, {1 - known, known}};
        change_basis(&RectangularObservation::to_working);
        const Sides<Vector>& top = observation_.top().vectors;
        sign_ = dot(vectors_.row, top.row) + dot(vectors_.column, top.column) < 0 ? -1 : 1;
        next_fields();
    }

    /// Takes the messages from working coordinates to fields in the signal's. False if those cannot
    /// be used.
    bool next_fields() {
        for (const Side side : both_sides) {
            beliefs_[side] = step_.calibrate(side, sign_, beliefs_[side], vectors_[side]);  // (R8)
        }
        strengths_ = step_.strengths(beliefs_);                          // (R6)
        resolved_ = step_.apply(beliefs_, strengths_, sign_, vectors_);  // (R9)
        if (!std::isfinite(dot(vectors_.row, vectors_.row) +
                           dot(vectors_.column, vectors_.column))) {
            estimate_.status = Status::collapsed;
            return false;
        }
        change_basis(&RectangularObservation::to_signal);
        return true;
    }

    /// Takes the posterior means, and leaves the divergence-free messages in place of the fields.
    /// Returns the larger change of an estimate, or NaN if a field cannot be used.
    double denoise(int iteration) {
        for (const Side side : both_sides) {
            if (std::isnan(normalise_field(vectors_[side], strengths_[side]))) {
                return std::numeric_limits<double>::quiet_NaN();
            }
        }
        double change = iteration == 0 ? std::numeric_limits<double>::infinity() : 0;
        double power = 1;
        for (const Side side : both_sides) {
            Vector& field = vectors_[side];
            Vector& variances = estimate_.variance[side];
            const auto count = static_cast<std::size_t>(field.size());
            const auto size = static_cast<double>(field.size());
            Columns mean(field.size(), 1);
            const double variance = model_.prior_of(side).denoise(
                {field.data(), count}, strengths_[side], {mean.append().data(), count},
                {variances.data(), static_cast<std::size_t>(variances.size())});
            change = std::max(change, squared_distance(mean[0], estimate_.mean[side]) / size);
            power *= dot(mean[0], mean[0]) / size;
            assign_scaled(estimate_.mean[side], 1, mean[0]);
            beliefs_[side] = form_message(field, {mean[0], variance, strengths_[side]},
                                          model_.prior_of(side), top_.outlier.has_value(), tuning_);
        }
        estimate_.strength = strengths_;
        peak_power_ = std::max(peak_power_, std::sqrt(power));
        if (std::sqrt(power) < Audit::collapse_share * peak_power_ - options_.tolerance) {
            estimate_.status = Status::collapsed;
        } else {
            estimate_.status =
                change < options_.tolerance && resolved_ ? Status::converged : Status::moving;
        }
        return change;
    }

    RectangularObservation& observation_;
    const RectangularModel& model_;
    const TopVectors& top_;
    const RectangularRunOptions& options_;
    OampTuning tuning_;
    RectangularLinearStep step_;
    RectangularEstimate estimate_;
    Sides<Vector> vectors_;  ///< The fields, or the messages.
    Sides<double> strengths_{0, 0};
    Sides<Belief> beliefs_;
    double sign_ = 1;
    double peak_power_ = 0;
    bool resolved_ = true;
};

}  // namespace

TopVectors::TopVectors(RectangularObservation& observation, const RectangularModel& model)
    : vectors(observation.top().vectors), snr(std::min(model.snr, model.noise.threshold())) {
    for (const Side side : both_sides) {
        observation.to_signal(side, vectors[side]);
    }
    const double value = observation.top().value;
    if (exceeds_threshold(model.snr, model.noise.threshold()) && value > model.noise.upper_edge()) {
        snr = model.noise.snr_of_outlier(value);  // (R2)
        outlier = starting_outlier(model.noise, snr);
    }
}

RectangularEstimate rectangular_oamp(RectangularObservation& observation,
                                     const RectangularModel& model, const TopVectors& top,
                                     const RectangularRunOptions& options, std::size_t place,
                                     const OampTuning& tuning) {
    return RectangularOamp(observation, model, top, options, tuning).run(place);
}

}  // namespace structpca
