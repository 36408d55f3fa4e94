#pragma once

#include "structpca/model/linear_algebra.hpp"

/// The constants of the gap test, (B2). tests/bench/blind_constants.cpp measures them.
namespace structpca::blind_tuning {

/// The mean ratio of neighbouring spacings, the smaller over the larger, is 0.39 for independent
/// eigenvalues and 0.53 for a real random matrix. Under so many ratios, the two laws overlap.
constexpr double repelling_ratio = 0.47;
constexpr Index fewest_ratios = 100;

/// A Weibull law fitted to the first gap of Gaussian orthogonal matrices, for tails under 0.2.
constexpr double gap_scale = 0.77;
constexpr double gap_shape = 1.7;

/// Later gaps are tested at this share of the level, so that all of them add little to the first.
constexpr double later_gap_share = 0.02;

}  // namespace structpca::blind_tuning
