#include "estimators/oamp/oamp.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/engine.hpp"
#include "estimators/oamp/functions_of_y.hpp"
#include "estimators/oamp/oamp_message.hpp"
#include "evolution/state_evolution.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"

namespace structpca {
namespace {

/// The optimal orthogonal AMP of Dudeja, Liu and Ma (arXiv:2405.18081). With u = eta(h, s),
/// chi = mmse(s) and kappa = 1 - chi (s + 1), it sends the divergence-free v = u - <eta'> h to
/// h = (chi phi(Y) + kappa)^-1 (s' + J(Y)) v, of strength s' = oamp_strength(chi, kappa).
/// The formulas are those of docs/method/oamp.md.
class Oamp final : public Recursion {
  public:
    Oamp(const Observation& observation, const Opening& opening, const OampTuning& tuning)
        : observation_(observation),
          opening_(opening),
          tuning_(tuning),
          anchor_(opening.inner ? *opening.inner : observation.top()),
          functions_(observation, opening.model.noise, anchor_, tuning),
          phi_(phi_quadrature(opening.model.noise, opening.model.snr)),
          message_(observation.size(), 1),
          sign_(opening.sign) {
        message_.append();
        if (opening.kind == Opening::Kind::informed) {
            // The message of (O1) whose quality is the start's.
            assign_scaled(message_[0], opening.alignment, opening.vector);
            belief_.kappa = opening.alignment * opening.alignment;
            belief_.chi = 1 - belief_.kappa;
        }
    }

    double next_field(VectorRef field) override {
        resolved_ = true;
        if (opening_.outlier && belief_.kappa > least_kappa) {
            check_message_quality(*opening_.outlier);
        }
        if (belief_.kappa > least_kappa) {
            strength_ = oamp_strength(phi_, belief_.chi, belief_.kappa);  // (O3)
            apply_filter(field);                                          // (O4)
        } else {
            // (O5): without a message, only the eigenvector is left.
            strength_ = opening_.outlier ? opening_.outlier->overlap / opening_.outlier->miss : 0;
            assign_scaled(field, sign_, anchor_.vector);
        }
        normalise_field(field, strength_, message_[0].data());
        return strength_;
    }

    void accept(const ConstVectorRef& estimate, double variance) override {
        belief_ = form_message(message_[0], {estimate, variance, strength_}, opening_.model.prior,
                               opening_.outlier.has_value(), tuning_);
    }

    bool resolved() const override { return resolved_; }

  private:
    /// The scalar recursion credits v with the squared cosine kappa / (kappa + chi). Near the
    /// threshold, at a small N, v can fall short of that, and the excess confidence feeds on
    /// itself. The anchor's eigenvector measures the true cosine, so the credit is capped at that
    /// measurement, (O6).
    void check_message_quality(const Outlier& outlier) {
        const double norm = std::sqrt(dot(message_[0], message_[0]));
        const double cosine = norm > 0 ? dot(message_[0], anchor_.vector) / norm : 0;
        if (opening_.kind == Opening::Kind::informed) {
            sign_ = cosine < 0 ? -1 : 1;
        }
        const double quality =
            tuning_.credited_quality(sign_ * cosine, outlier.overlap, outlier.miss,
                                     static_cast<double>(observation_.size()));
        belief_ = capped_belief(belief_, quality);
    }

    /// The function of Y in (O4), with J = 1 - phi.
    double filter(double phi) const {
        const double precision = std::max(phi, 0.0);
        return (strength_ + 1 - precision) / (belief_.chi * precision + belief_.kappa);
    }

    void apply_filter(VectorRef field) {
        const NoiseLaw& noise = opening_.model.noise;
        const auto filter_at = [&, snr = opening_.model.snr](double y) {
            constexpr double rounding = 1e-12;
            const bool within =
                y >= noise.lower_edge() - rounding && y <= noise.upper_edge() + rounding;
            return filter(within ? noise.phi(snr, y) : std::pow(1 - snr * noise.stieltjes(y), 2));
        };
        const double error = functions_.apply(
            [&](const Vector& places) { return Vector(places.unaryExpr(filter_at)); },
            filter(opening_.anchor_phi), tuning_.lanczos_tolerance(strength_), message_[0], field);
        resolved_ = tuning_.resolves(error, strength_);
    }

    const Observation& observation_;
    const Opening& opening_;
    OampTuning tuning_;
    const Eigenpair& anchor_;
    FunctionsOfY functions_;
    Quadrature phi_;
    Columns message_;  ///< v, or h while the denoiser works.
    double sign_;      ///< Of the anchor's eigenvector.
    double strength_ = 0;
    Belief belief_;
    bool resolved_ = true;
};

std::unique_ptr<Recursion> start_oamp(const Observation& observation, const Opening& opening,
                                      AmpVariant, const Schedule&) {
    return tuned_oamp(observation, opening, {});
}

void add_oamp_cost(Workload& load, const NoiseLaw& noise, AmpVariant, const Schedule& schedule) {
    load.vectors += noise.has_series() ? 4 : 5;
    // A user's spectrum makes the filter rough, and the Lanczos method then takes all its steps.
    load.matrix_products += (noise.has_series() ? 20.0 : 1000.0) * schedule.iterations;
    load.ledger_operations += noise.has_series() ? 0 : 3e7 * schedule.iterations;
}

}  // namespace

std::unique_ptr<Recursion> tuned_oamp(const Observation& observation, const Opening& opening,
                                      const OampTuning& tuning) {
    return std::make_unique<Oamp>(observation, opening, tuning);
}

const EngineCode oamp_engine{
    .recursion = start_oamp, .add_cost = add_oamp_cost, .evolution = oamp_evolution};

}  // namespace structpca
