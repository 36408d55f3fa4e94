#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "structpca/model/noise_law.hpp"
#include "structpca/model/prior.hpp"
#include "structpca/numerics/sides.hpp"

namespace structpca {

/// A singular value that a spike pulls out of the noise's spectrum.
struct SingularOutlier {
    double position;
    Sides<double> overlap;  ///< omega, the squared overlap of each singular vector with the signal.
    Sides<double> miss;     ///< 1 - omega, computed without cancellation.
};

/// Phi, the 2 x 2 precision of the signal's coordinates on one pair of singular vectors.
struct PairPrecision {
    Sides<double> gain;  ///< Phi_uu - 1 and Phi_vv - 1
    double coupling;     ///< Phi_uv
    double determinant;
};

/// A node of a quadrature over the noise's singular values.
struct WeightedPrecision {
    double weight;
    PairPrecision precision;
};

/// The limiting law of the singular values of an n x p noise W, with delta = n / p <= 1. Their
/// squares T have mean 1. docs/method/rectangular.md has the formulas. Copies share their tables.
class RectangularNoise {
  public:
    /// Independent entries. Like the next two, it throws std::invalid_argument for a parameter out
    /// of range: delta must lie in [0.0001, 1].
    static RectangularNoise white(double ratio);

    /// The spectrum of rows that are first-order autoregressive series. |coefficient| <= 0.99.
    static RectangularNoise ar1(double ratio, double coefficient);

    /// T is semicircular about 1, with a radius from 0.001 to under 1.
    static RectangularNoise semicircle(double ratio, double radius);

    /// The canonical name, such as `ar1:0.5:0.4`.
    const std::string& label() const;

    /// delta
    double ratio() const;

    /// p: the whole number nearest to rows / delta.
    std::int64_t columns(std::int64_t rows) const;

    /// These four describe the singular values, not their squares.
    double lower_edge() const;
    double upper_edge() const;
    double density(double value) const;
    void quantiles(std::span<double> probabilities) const;

    /// Above this snr, Y has an outlier beyond the upper edge.
    double threshold() const;

    /// The snr whose outlier lies at this singular value, at or above the upper edge.
    double snr_of_outlier(double value) const;

    /// The outlier beyond the upper edge. Empty at or below the threshold.
    std::optional<SingularOutlier> outlier(double snr) const;

    /// That one, then the one under the lower edge, where they exist.
    std::vector<SingularOutlier> outliers(double snr) const;

    /// Phi at a positive singular value, on or off the support.
    PairPrecision precision(double snr, double value) const;

    /// Phi_0 - 1, for the p - n directions of v that Y annihilates.
    double null_gain(double snr) const;

    /// Phi over the law, on nodes that crowd wherever it is nearly singular.
    std::vector<WeightedPrecision> precisions(double snr) const;

  private:
    struct Tables;
    explicit RectangularNoise(std::shared_ptr<const Tables> tables);
    std::shared_ptr<const Tables> tables_;
};

/// Y = snr u v^T / sqrt(n p) + W, with W invariant under rotations of both sides.
struct RectangularModel {
    RectangularNoise noise;
    Prior prior;         ///< Of u.
    Prior column_prior;  ///< Of v.
    double snr;

    const Prior& prior_of(Side side) const { return side == Side::row ? prior : column_prior; }
};

}  // namespace structpca
