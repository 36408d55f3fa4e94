#pragma once

#include "estimators/opening.hpp"

namespace structpca {

/// What a run believes of its latest posterior mean u.
struct RunBelief {
    double strength;  ///< s
    double variance;  ///< chi
    double power;     ///< m = |u|^2 / N, which is x . u / N if s is right.
};

/// Checks a run's belief without the signal. The top eigenvector is the signal plus noise that no
/// innovation is correlated with, so it measures how much signal an innovation holds. This is (L15)
/// of docs/method/ledger.md.
class Audit {
  public:
    /// A run is refuted if its MSE seems to exceed what it believes by this much, plus this many
    /// standard errors. With less, sound runs at a small N are flagged;
    /// tests/bench/amp_constants.cpp counts both kinds of mistake.
    static constexpr double tolerated_excess = 0.05;
    static constexpr double tolerated_errors = 5;

    /// A posterior mean's power |u|^2 / N estimates its alignment with the signal, which a sound
    /// run only raises. A run has collapsed if it keeps less than this share of its peak. The same
    /// script measures what sound and lost runs keep.
    static constexpr double collapse_share = 0.5;

    /// `top` is the top eigenvector in the signal's coordinates. It and `model` must outlive the
    /// audit. Unless it is the run's outlier, `refutes` is false. `model` is the one that the run
    /// was told.
    Audit(const SpikedModel& model, const Opening& opening, const Vector& top);

    /// The power that several outliers promise together from the second iterate on; else 0.
    double promised_power() const { return promised_power_; }

    /// With several outliers, whether a field is far likelier to be Gaussian than to be the prior's
    /// at this strength. It is when their signs were joined by chance. Where N is too small for the
    /// spectral start, (N5), and every outlier is weak, the field must be far likelier to be the
    /// prior's.
    bool lacks_signal(const ConstVectorRef& field, double strength) const;

    /// v . f^0 / (N sqrt(omega)), which is alpha if v is an innovation.
    double reading(const ConstVectorRef& vector) const;

    /// Takes the readings of the field h and of its posterior mean u.
    bool refutes(const RunBelief& belief, double of_field, double of_mean) const;

  private:
    const Prior& prior_;
    const Vector& top_;
    double promised_power_ = 0;
    double least_evidence_ = 0;
    double factor_ = 0;  ///< (N omega)^-1/2, or 0 without the outlier.
    double error_ = 0;   ///< The standard error of a reading, for a vector of power 1.
};

}  // namespace structpca
