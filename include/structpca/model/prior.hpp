#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace structpca {

/// One Gaussian of a mixture. An atom has variance 0.
struct Component {
    double weight;
    double mean;
    double variance;
};

/// Posterior of one signal entry X, given the field h = s X + sqrt(s) W with W standard normal.
struct Posterior {
    double mean;
    double variance;  ///< Also d(mean)/dh, which is what the Onsager term needs.
};

/// The law of the signal's entries: a mixture of Gaussians with E X^2 = 1. Below, `strength` is s,
/// the signal-to-noise ratio of the field.
class Prior {
  public:
    /// Rescales the mixture to unit weight and unit second moment. Throws std::invalid_argument
    /// for a weight that is not positive, a negative variance, or all mass at 0.
    Prior(std::string label, std::vector<Component> components);

    /// The canonical name, such as `sparse-rademacher:0.3`.
    const std::string& label() const { return label_; }
    const std::vector<Component>& components() const { return components_; }

    /// E X. Exactly 0 where it vanishes up to rounding.
    double mean() const { return mean_; }

    /// Whether X and -X have the same law.
    bool symmetric() const { return symmetric_; }

    Posterior posterior(double field, double strength) const;

    /// The posterior of every entry, vectorised and threaded. `means` may be `fields` itself, and
    /// `variances` may be empty. Returns the mean posterior variance.
    double denoise(std::span<const double> fields, double strength, std::span<double> means,
                   std::span<double> variances = {}) const;

    /// ln E[exp(h X - s X^2 / 2)]: the field's log-likelihood, up to a term free of the prior.
    double log_evidence(double field, double strength) const;

  private:
    std::string label_;
    std::vector<Component> components_;
    double mean_ = 0;
    bool symmetric_ = false;
};

}  // namespace structpca
