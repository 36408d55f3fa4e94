#pragma once

#include "spectrum/gap_tuning.hpp"

/// The tuned constants of the blind estimator. tests/bench/blind_constants.cpp measures what each
/// is set against, and docs/method/blind.md has the formulas (B1) to (B13) that use them.
namespace structpca::blind_tuning {

/// The level at which low eigenvalues are left out of the bulk.
constexpr double low_outlier_level = 1e-3;

/// Under this gap, in the edge's unit, a spike is near the threshold: lambda's error is then large.
constexpr double comfortable_gap = 4;

/// A parameter of the prior costs this times ln N, between the prices of Akaike and Schwarz.
constexpr double parameter_price = 0.3;

/// The eigenvalues give the field's noise to a few times 1 / sqrt(N), as would this share of N
/// observations of that noise.
constexpr double spectral_confidence = 0.25;

/// Chance often gives a learned prior the first of these amounts of evidence, and seldom the
/// second. Near the threshold, OAMP now and then amplifies a chance pattern to almost the third.
constexpr double least_evidence = 2;
constexpr double strong_evidence = 5;
constexpr double decisive_evidence = 20;

/// A gap that is significant only at this multiple of the level still counts if OAMP then finds
/// decisive evidence of a non-Gaussian signal, because noise has Gaussian eigenvectors.
constexpr double suggestive_level_factor = 10;

/// The run ends after this many iterations in a row that gain less than this share of the variance.
constexpr int patience = 2;
constexpr double least_gain = 2e-3;

/// With less noise than this in the top eigenvector, nothing is left to gain.
constexpr double negligible_miss = 1e-12;

// A misfit is declared past a limit that data from the model do not reach.

/// Two spikes are coupled by about (1 + snr) / sqrt(N), and mix within this many couplings.
constexpr double mixing_couplings = 3;

/// The largest of N squared normals is near 2 ln N, and passes it by this with a chance of 1e-5.
constexpr double surprise_margin = 20;

/// For the squared coefficient of variation of the noise's power across rows: the first plus the
/// second over sqrt(N).
constexpr double harmless_unevenness = 0.1;
constexpr double chance_unevenness = 3;

/// For the evidence that a learned prior has over a given one: the first plus N times the second.
constexpr double chance_advantage = 10;
constexpr double harmless_advantage = 0.005;

/// For the Kolmogorov distance to a given law: the first plus the second over sqrt(N). Matching the
/// mean and the variance takes up much of the usual sampling error.
constexpr double harmless_distance = 0.01;
constexpr double chance_distance = 1.2;

/// A vector sits on a few rows if N / E[X^4], the number of its large entries, is under the first.
/// A Gaussian vector has N / 3, which is safely more only past the second.
constexpr double handful_of_rows = 5;
constexpr Index fewest_rows_for_handful = 30;

}  // namespace structpca::blind_tuning
