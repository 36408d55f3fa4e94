#pragma once

#include "estimators/oamp/oamp_tuning.hpp"
#include "numerics/chebyshev_fit.hpp"
#include "numerics/krylov/lanczos.hpp"
#include "structpca/model/noise_law.hpp"
#include "structpca/model/observation.hpp"

namespace structpca {

/// Applies smooth functions of Y: by a series on the noise's support, or else by the Lanczos
/// method. One eigenpair, the anchor, is taken apart. The first three arguments must outlive this.
class FunctionsOfY {
  public:
    FunctionsOfY(const Observation& observation, const NoiseLaw& noise, const Eigenpair& anchor,
                 const OampTuning& tuning = {})
        : observation_(observation), noise_(noise), anchor_(anchor), tuning_(tuning) {}

    /// out <- function(Y) in, in working coordinates. Returns the Lanczos method's error as a share
    /// of the result, which is within `tolerance` unless its steps ran out, or 0 for a series.
    double apply(const ManyValues& function, double at_anchor, double tolerance,
                 const ConstVectorRef& in, VectorRef out);

  private:
    void probe_spectrum(const ChebyshevSeries& series, const ConstVectorRef& start);
    DeflatedProduct bulk_product() const;

    const Observation& observation_;
    const NoiseLaw& noise_;
    const Eigenpair& anchor_;
    OampTuning tuning_;
    Index probed_terms_ = 0;
    bool spills_ = false;
};

}  // namespace structpca
