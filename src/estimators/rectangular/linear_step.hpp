#pragma once

#include <optional>

#include "estimators/oamp/oamp_tuning.hpp"
#include "evolution/rectangular_channel.hpp"
#include "structpca/model/rectangular/rectangular_instance.hpp"

namespace structpca {

/// The half of rectangular OAMP that works on Y: it turns the two denoisers' messages into the next
/// fields, in working coordinates. The formulas are those of docs/method/rectangular.md.
class RectangularLinearStep {
  public:
    /// The first two arguments must outlive this. The snr is the instance's own, and `outlier`
    /// describes the top singular vectors if they are one.
    RectangularLinearStep(const RectangularObservation& observation, const RectangularNoise& noise,
                          double snr, const std::optional<SingularOutlier>& outlier,
                          const OampTuning& tuning);

    /// The strengths of the fields that such messages give.
    Sides<double> strengths(const Sides<Belief>& beliefs) const {
        return channel_.oamp_strengths(beliefs);
    }

    /// Scales a side's message to kappa (signal + noise), (R8), and returns the belief that it
    /// deserves: `nominal`, or less if the top singular vector shows it to be worse.
    Belief calibrate(Side side, double sign, const Belief& nominal, Vector& message) const;

    /// Replaces calibrated messages by the fields, (R9). `sign` is that of the top singular
    /// vectors. False if the Lanczos method stopped well short of its accuracy.
    bool apply(const Sides<Belief>& beliefs, const Sides<double>& strengths, double sign,
               Sides<Vector>& vectors) const;

  private:
    bool filter(const Sides<Belief>& beliefs, const Sides<double>& strengths,
                Sides<Vector>& vectors) const;

    const RectangularObservation& observation_;
    const RectangularNoise& noise_;
    double snr_;
    std::optional<SingularOutlier> outlier_;
    OampTuning tuning_;
    RectangularChannel channel_;
};

}  // namespace structpca
