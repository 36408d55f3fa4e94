#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "structpca/estimators/method.hpp"
#include "structpca/model/observation.hpp"
#include "structpca/model/random.hpp"
#include "structpca/model/sampling.hpp"
#include "structpca/model/spiked_model.hpp"

namespace structpca {

/// What one method made of an observation, in the signal's coordinates.
struct Estimate {
    Vector mean;          ///< Always finite.
    Vector variance;      ///< Posterior variances; empty unless asked for, and for PCA and `blind`.
    double strength = 0;  ///< The s of the field that gave `mean`, as the method believes it.
    Status status = Status::moving;
};

struct RunOptions {
    Schedule schedule;

    /// The informed start's u^1, from `draw_informed_start`. Needed if the schedule is informed.
    Vector informed_start;

    /// A method has converged if its last |u^(t+1) - u^t|^2 / N is under `tolerance`. It stops
    /// early once that falls under `stopping_tolerance`.
    double tolerance = 1e-6;
    double stopping_tolerance = 1e-10;

    bool keep_variances = false;

    /// Called with the method's place in the list, the iteration from 0, and the new estimate. A
    /// method that has stopped is not reported again. PCA and `blind` report once, as iteration 0.
    std::function<void(std::size_t, int, const ConstVectorRef&)> on_iteration;

    /// Whether the outlier's place corrects the model's snr, as it must for a steep J.
    bool snr_from_outlier = true;

    Precision precision = Precision::double_;  ///< Of the vectors that the AMPs remember.
};

/// u^1 = epsilon x + sqrt(1 - epsilon^2) g at norm sqrt(N): side information, as in the paper.
Vector draw_informed_start(const ConstVectorRef& signal, double squared_overlap,
                           RandomStream random);

/// Runs the methods in step, so that each change of basis serves them all. A numerical failure
/// shows in the status. `blind` ignores the model.
std::vector<Estimate> run_estimators(Observation& observation, const SpikedModel& model,
                                     std::span<const Method> list, const RunOptions& options);

}  // namespace structpca
