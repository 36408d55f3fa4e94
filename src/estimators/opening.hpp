#pragma once

#include <optional>

#include "structpca/estimators/estimate.hpp"

namespace structpca {

/// The outlier of Y that PCA returns and the spectral start takes: of those that the model predicts
/// and Y has, the one of greatest overlap. On one interval, it can only be the top eigenvalue.
struct Anchor {
    Outlier nominal;
    double snr;                      ///< The instance's own, 1 / G there.
    Outlier measured;                ///< At that snr.
    std::optional<Eigenpair> inner;  ///< If it lies in a gap, in working coordinates.
};

std::optional<Anchor> find_anchor(const Observation& observation, const SpikedModel& model);

/// The log-likelihood ratio of a unit vector against its opposite, as a field of this strength.
double sign_evidence(const ConstVectorRef& direction, const Prior& prior, double strength);

/// What every iterative method of one run starts from. The formulas are those of
/// docs/method/spectral-start.md.
struct Opening {
    enum class Kind {
        eigenvector,
        informed,
        prior_mean,  ///< The spectral start without an outlier.
    };

    Kind kind;

    SpikedModel model;  ///< At `working_snr`.
    std::optional<Outlier> outlier;

    /// +1 or -1: the likelier sign of the anchor's eigenvector.
    double sign = 1;

    /// For the other two kinds: u^1 in working coordinates, of power 1, and E[X u^1].
    Vector vector;
    double alignment = 0;

    std::optional<Eigenpair> inner = std::nullopt;  ///< The anchor, unless it is the top eigenpair.
    double anchor_phi = 0;                          ///< phi at its eigenvalue, or at the top one.
    Precision precision = Precision::double_;
};

/// Whether there is an anchor: the snr is above the threshold, and an eigenvalue off the support.
bool has_outlier(const Observation& observation, const SpikedModel& model);

/// The snr from which the estimators build J and phi: the instance's own, (S3), where there is an
/// outlier. J is so steep there that the nominal snr would derail some runs.
double working_snr(const Observation& observation, const SpikedModel& model, bool from_outlier);

/// `top` is the top eigenvector in the signal's coordinates; only the spectral start reads it.
Opening choose_opening(Observation& observation, const SpikedModel& model,
                       const RunOptions& options, const ConstVectorRef& top);

}  // namespace structpca
