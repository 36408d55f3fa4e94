#pragma once

#include "structpca/model/linear_algebra.hpp"
#include "structpca/model/prior.hpp"

namespace structpca {

/// An explanation of a field z, of unit power, as a multiple of h = s X + sqrt(s) W.
struct PriorFit {
    Prior prior;
    double strength;  ///< s
    double scale;     ///< h / z

    /// The log-likelihood ratio against a Gaussian signal, less a price for each parameter.
    double evidence;
};

/// Fits a range of non-Gaussian mixtures by EM, from two atoms to several free Gaussians, and
/// returns the one with the most evidence. The field alone cannot tell noise from a Gaussian part
/// of the signal, so s is held near `expected_strength`, within the error that N leaves in it.
PriorFit learn_prior(const ConstVectorRef& field, double expected_strength);

/// Fits s alone, in the same way.
PriorFit fit_strength(const ConstVectorRef& field, double expected_strength, const Prior& prior);

}  // namespace structpca
