#include <algorithm>
#include <cmath>

#include "recursion.hpp"
#include "structpca/estimators/oamp_recursion.hpp"
#include "structpca/model/columns.hpp"
#include "structpca/model/kernels.hpp"
#include "structpca/model/scalar_channel.hpp"

namespace structpca {
namespace {

/// The optimal orthogonal AMP of Dudeja, Liu and Ma (arXiv:2405.18081). With u = eta(h, s),
/// chi = mmse(s) and kappa = 1 - chi (s + 1), it sends the divergence-free v = u - <eta'> h to
/// h = (chi phi(Y) + kappa)^-1 (s' + J(Y)) v, of strength s' = oamp_strength(chi, kappa).
class Oamp final : public Recursion {
  public:
    Oamp(const Observation& observation, const Opening& opening)
        : observation_(observation),
          opening_(opening),
          phi_(phi_quadrature(opening.model.noise, opening.model.snr)),
          message_(observation.size(), 1),
          sign_(opening.sign) {
        message_.append();
        if (opening.kind == Opening::Kind::informed) {
            assign_scaled(message_[0], opening.overlap, opening.vector);
            kappa_ = opening.overlap * opening.overlap;
            chi_ = 1 - kappa_;
        }
    }

    double next_field(VectorRef field) override {
        // Under this, the denoiser is linear up to rounding, and v holds nothing.
        constexpr double least_kappa = 1e-12;
        if (kappa_ > least_kappa) {
            strength_ = oamp_strength(phi_, chi_, kappa_);
            observation_.apply(filter(), message_[0], field);
        } else {
            strength_ = opening_.outlier ? opening_.outlier->overlap / opening_.outlier->miss : 0;
            assign_scaled(field, sign_, observation_.top().vector);
        }
        normalise_field(field, strength_);
        sign_ = dot(field, observation_.top().vector) < 0 ? -1 : 1;
        assign_scaled(message_[0], 1, field);
        return strength_;
    }

    void accept(const ConstVectorRef& estimate, double variance) override {
        assign_sum(message_[0], 1, estimate, -variance, message_[0]);
        chi_ = scalar_mmse(opening_.model.prior, strength_);
        kappa_ = 1 - chi_ * (strength_ + 1);
    }

  private:
    SpectralFunction filter() const {
        const SpikedModel& model = opening_.model;
        const auto gain = [&](double phi) { return (strength_ + 1 - phi) / (chi_ * phi + kappa_); };
        const auto gain_at = [&](double y) {
            return gain(std::max(model.noise.phi(model.snr, y), 0.0));
        };
        const ChebyshevSeries& support = model.noise.slope_series();
        return {chebyshev_fit(gain_at, support.center, support.radius, 1e-7, 2048),
                opening_.outlier ? gain(0) : gain_at(observation_.top().value), false};
    }

    const Observation& observation_;
    const Opening& opening_;
    Quadrature phi_;
    Columns message_;  ///< v, or h while the denoiser works.
    double sign_;
    double strength_ = 0;
    double chi_ = 1;
    double kappa_ = 0;
};

}  // namespace

std::unique_ptr<Recursion> oamp_recursion(const Observation& observation, const Opening& opening) {
    return std::make_unique<Oamp>(observation, opening);
}

}  // namespace structpca
