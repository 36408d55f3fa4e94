#pragma once

#include "estimators/oamp/oamp_tuning.hpp"
#include "evolution/oamp_recursion.hpp"
#include "structpca/model/linear_algebra.hpp"
#include "structpca/model/prior.hpp"

// The denoiser's half of OAMP, for a symmetric spike or one side of a rectangular one. The formulas
// are those of docs/method/oamp.md.

namespace structpca {

/// A field h of strength s, and what the denoiser made of it.
struct Denoised {
    const ConstVectorRef& mean;
    double variance;  ///< The mean posterior variance.
    double strength;
};

/// Replaces a field by its divergence-free message, (O1), and returns the belief in it, (O2).
/// Unless Y `has_outlier` to witness the message's quality, the field does, (O6).
Belief form_message(VectorRef field, const Denoised& denoised, const Prior& prior, bool has_outlier,
                    const OampTuning& tuning);

/// The belief, lowered if need be to this squared cosine with the signal.
Belief capped_belief(const Belief& belief, double quality);

}  // namespace structpca
