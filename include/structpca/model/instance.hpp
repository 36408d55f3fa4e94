#pragma once

#include <cstdint>
#include <memory>

#include "structpca/model/observation.hpp"
#include "structpca/model/random.hpp"
#include "structpca/model/sampling.hpp"
#include "structpca/model/spiked_model.hpp"

namespace structpca {

/// One draw of the model. Estimators get the observation, never the signal.
struct Instance {
    Vector signal;  ///< x, of norm sqrt(N).
    std::unique_ptr<Observation> observation;
};

/// The stream of one trial: a function of the seed, the parameter values and the trial's number.
RandomStream trial_stream(const SpikedModel& model, Index n, std::uint64_t seed,
                          std::int64_t trial);

/// Throws std::invalid_argument, with the rule, if `sampling` cannot serve this noise at size n.
void check_sampling(const Sampling& sampling, const NoiseLaw& noise, Index n);

/// A signal of norm sqrt(n) with at least one non-zero entry.
Vector draw_signal(const Prior& prior, Index n, SignalKind kind, RandomStream random);

/// `products` is the number of changes of basis to reserve room for; more are allowed.
Instance draw_instance(const SpikedModel& model, Index n, const Sampling& sampling,
                       std::int64_t trial, Index products = 32);

/// How close an estimate u is to the signal x.
struct Score {
    double mse;      ///< |x x^T - u u^T|_F^2 / (2 N^2)
    double overlap;  ///< |x . u| / (|x| |u|), and 0 for u = 0.
};

Score score(const ConstVectorRef& signal, const ConstVectorRef& estimate);

}  // namespace structpca
