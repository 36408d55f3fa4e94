#include "evolution/state_evolution.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "evolution/ledger/innovation_moments.hpp"
#include "evolution/ledger/ledger.hpp"
#include "evolution/noise_channel.hpp"

namespace structpca {
namespace {

/// The most iterations, up to `wanted`, that the ledger can follow in seconds and in 256 MB. Its
/// memory grows as the cube of their number, and its time as the fourth power.
int affordable_iterations(const NoiseLaw& noise, AmpVariant variant, int period, int wanted) {
    constexpr int most_products = 600;
    const auto bytes = [&](int count) {
        return 8.0 * Ledger::node_count(noise, variant, count * period) * count * count *
               (period + 1);
    };
    int iterations = std::min(wanted, most_products / period);
    while (iterations > 1 && bytes(iterations) > 256e6) {
        --iterations;
    }
    return iterations;
}

/// The strengths of the iterations so far, and the MSE that each gives.
class Trajectory {
  public:
    /// It is at rest once the strength has twice changed by less than `tolerance` times itself.
    explicit Trajectory(double tolerance) : tolerance_(tolerance) {}

    void record(double strength, const ScalarChannel& channel) {
        const bool still = std::abs(strength - strength_) <= tolerance_ * strength;
        const bool vanished = strength < 1e-20 && strength <= strength_;
        calm_ = still || vanished ? calm_ + 1 : 0;
        if (channel.mmse < 1e-300 || strength > 1e18) {
            calm_ = 2;
        }
        strength_ = strength;
        curve_.push_back(posterior_mse(channel));
    }

    bool at_rest() const { return calm_ >= 2; }
    int length() const { return static_cast<int>(curve_.size()); }
    const std::vector<double>& curve() const { return curve_; }

    std::vector<double> broken_off() const {
        std::vector<double> curve = curve_;
        curve.push_back(std::numeric_limits<double>::quiet_NaN());
        return curve;
    }

  private:
    double tolerance_;
    double strength_ = -1;
    int calm_ = 0;
    std::vector<double> curve_;
};

/// An AMP's ledger, fed with Gaussian averages where the estimator feeds it sample means. The
/// formulas are those of docs/method/ledger.md.
class AmpEvolution {
  public:
    AmpEvolution(const SpikedModel& model, AmpVariant variant, const Schedule& schedule, int steps,
                 const LedgerTuning& tuning)
        : prior_(model.prior),
          ledger_(model.noise, model.snr, variant, steps, tuning),
          period_(variant.alternating ? period_for(schedule, model.noise) : 1) {
        if (schedule.informed) {
            start_on_signal_ = std::sqrt(*schedule.informed);
            start_from_vector(start_on_signal_);
        } else if (above_threshold(model)) {
            ledger_.start_from_eigenvector();
            product_due_ = false;
        } else {
            start_on_ones_ = prior_.mean() < 0 ? -1 : 1;
            start_from_vector(std::abs(prior_.mean()));
        }
    }

    /// Takes the products that precede the next posterior mean.
    FieldWeights next_field() {
        if (product_due_) {
            ledger_.multiply(period_);
        }
        product_due_ = true;
        return ledger_.field(alignments_, alignments_);
    }

    /// Records the posterior mean of that field, with alpha and Gamma from (L9).
    void denoise(const FieldWeights& field, const ScalarChannel& channel) {
        const Vector spread = ledger_.covariance() * field.weights;
        const double deviation = std::sqrt(field.weights.dot(spread));
        past_.push_back({{field.strength, channel.mmse, denoiser_poles(prior_, field.strength)},
                         field.weights / deviation});

        Vector gram(past_.size() + 1);
        gram[0] = start_on_signal_ * channel.advantage +
                  start_on_ones_ * prior_.mean() * (1 - channel.mmse * field.strength);
        for (std::size_t k = 0; k < past_.size(); ++k) {
            const Vector& weights = past_[k].unit_weights;
            const double correlation =
                k + 1 == past_.size() ? 1 : weights.dot(spread.head(weights.size())) / deviation;
            gram[static_cast<Index>(k) + 1] =
                innovation_product(prior_, past_.back().innovation, past_[k].innovation,
                                   std::clamp(correlation, -1.0, 1.0));
        }
        ledger_.push_estimate(channel.mmse * field.weights, gram.tail(alignments_.size() + 1));
        alignments_.conservativeResize(alignments_.size() + 1);
        alignments_.tail(1)[0] = channel.advantage;
    }

  private:
    struct PastField {
        ScalarInnovation innovation;
        Vector unit_weights;  ///< b, scaled so that the field's noise has variance 1.
    };

    void start_from_vector(double alignment) {
        ledger_.start_from_vector();
        alignments_ = Vector::Constant(1, alignment);
    }

    const Prior& prior_;
    Ledger ledger_;
    int period_;
    bool product_due_ = true;
    Vector alignments_;  ///< alpha

    /// A start from a vector is these multiples of X and of 1, plus noise independent of everything
    /// else.
    double start_on_signal_ = 0;
    double start_on_ones_ = 0;

    std::vector<PastField> past_;
};

/// Whether an iteration has anything to work on; if not, it stays at the prior's mean.
bool has_foothold(const SpikedModel& model, const Schedule& schedule) {
    if (schedule.informed) {
        return true;
    }
    return above_threshold(model) || (model.prior.mean() != 0 && model.snr > 0);
}

}  // namespace

void check_schedule(const Schedule& schedule) {
    if (schedule.iterations < 1 || schedule.period.value_or(1) < 1) {
        throw std::invalid_argument("a schedule needs at least one iteration and one product");
    }
    if (schedule.informed && !(*schedule.informed >= 0 && *schedule.informed <= 1)) {
        throw std::invalid_argument("the informed start's squared overlap must lie in [0, 1]");
    }
}

double pca_mse(const SpikedModel& model) {
    const std::optional<Outlier> outlier = model.noise.best_outlier(model.snr);
    return outlier ? outlier->miss * (1 + outlier->overlap) / 2 : 0.5;
}

std::vector<double> amp_evolution(const SpikedModel& model, AmpVariant variant,
                                  const Schedule& schedule) {
    return tuned_amp_evolution(model, variant, schedule, {});
}

std::vector<double> tuned_amp_evolution(const SpikedModel& model, AmpVariant variant,
                                        const Schedule& schedule, const LedgerTuning& tuning) {
    if (!model.noise.has_series()) {
        return {};
    }
    if (!has_foothold(model, schedule)) {
        return {posterior_mse(scalar_channel(model.prior, 0))};
    }
    const int period = variant.alternating ? period_for(schedule, model.noise) : 1;
    const int iterations = affordable_iterations(model.noise, variant, period, schedule.iterations);
    AmpEvolution evolution(model, variant, schedule, iterations * period, tuning);

    // With memory, the cutoff on Sigma limits the accuracy long before the quadrature does.
    Trajectory trajectory(variant.memory ? 1e-7 : 1e-9);
    while (trajectory.length() < iterations) {
        const FieldWeights field = evolution.next_field();
        if (!std::isfinite(field.strength)) {
            break;
        }
        const ScalarChannel channel = scalar_channel(model.prior, field.strength);
        trajectory.record(field.strength, channel);
        if (trajectory.at_rest() || trajectory.length() == schedule.iterations ||
            field.strength < 1e-60) {
            return trajectory.curve();
        }
        evolution.denoise(field, channel);
    }
    return trajectory.broken_off();
}

std::vector<double> oamp_evolution(const SpikedModel& model, AmpVariant /*unused*/,
                                   const Schedule& schedule) {
    const NoiseChannel noise(model.noise, model.snr);
    const double known = schedule.informed.value_or(0);
    double strength =
        schedule.informed || above_threshold(model) ? noise.oamp_strength(1 - known, known) : 0;
    Trajectory trajectory(1e-13);
    while (trajectory.length() < schedule.iterations && !trajectory.at_rest()) {
        const ScalarChannel channel = scalar_channel(model.prior, strength);
        trajectory.record(strength, channel);
        strength = noise.oamp_strength(channel.mmse, channel.advantage);
    }
    return trajectory.curve();
}

}  // namespace structpca
