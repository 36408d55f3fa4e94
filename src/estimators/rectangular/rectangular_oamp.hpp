#pragma once

#include <cstddef>
#include <optional>

#include "estimators/oamp/oamp_tuning.hpp"
#include "structpca/estimators/rectangular.hpp"

namespace structpca {

/// What PCA and OAMP both know of the top singular vectors.
struct TopVectors {
    TopVectors(RectangularObservation& observation, const RectangularModel& model);

    Sides<Vector> vectors;  ///< In the signal's coordinates.
    double snr;             ///< The instance's own, where there is an outlier.
    std::optional<SingularOutlier> outlier;
};

/// Orthogonal AMP for a rectangular spike (Chen, Liu and Ma, arXiv:2512.19334), on arguments that
/// are checked. `place` is passed on to `on_iteration`.
RectangularEstimate rectangular_oamp(RectangularObservation& observation,
                                     const RectangularModel& model, const TopVectors& top,
                                     const RectangularRunOptions& options, std::size_t place,
                                     const OampTuning& tuning = {});

}  // namespace structpca
