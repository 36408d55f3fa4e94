#pragma once

#include "structpca/model/linear_algebra.hpp"

/// The tuned constants of the models of a matrix. tests/bench/matrix_constants.py measures what
/// each is set against, and docs/method/matrices.md has the formulas (M1) to (M9) that use them.
namespace structpca::matrix_tuning {

/// With fewer rows, a matrix's error often strays from its limit by more than a factor of 1.5.
constexpr Index fewest_rows = 40;

/// Up to so many rows, diagonalising takes seconds, and is keener on a weak spike.
/// tests/bench/estimate.py times both solvers.
constexpr Index most_rows_exact = 5000;

/// The Lanczos vectors would span the whole of so small a matrix, which diagonalises it.
constexpr Index most_rows_spanned = 400;

/// Of the polynomial in the matrix that stands for the Krylov solver's linear step.
constexpr int polynomial_degree = 3;

/// Ritz values repel even where eigenvalues do not. With so few, the gap test assumes no repulsion,
/// and looks only within the first block.
constexpr Index tested_ritz_values = 100;

/// About how many vectors the Krylov solver holds.
constexpr double krylov_columns = 2000;

/// With fewer samples, there are too few eigenvalues to fit the edge that counts the spikes.
constexpr Index fewest_samples = 16;

/// A covariance's negative eigenvalues, from rounding or missing data, stay under this share of
/// its typical one.
constexpr double negative_share = 0.2;

/// Rounded Euclidean distances leave negative eigenvalues under this share.
constexpr double euclidean_share = 0.02;

/// So many Lanczos steps find the lowest eigenvalue to about a thousandth of the bulk's width.
constexpr Index definiteness_steps = 30;

/// Past so many samples to a row, the two models' 1 - omega differ by 1.5% at an snr of 2.
constexpr double additive_samples_per_row = 1e4;

/// Without its diagonal, a covariance shows only in the skew of its bulk. Past so many samples to a
/// row, that skew is under 0.1, which additive noise of 50 rows reaches by chance.
constexpr double hollow_samples_per_row = 100;

/// The lowest eigenvalues are a covariance's zeros if their width is under this share of the gap
/// above them: equal up to single precision, or up to a text file's rounding.
constexpr double exact_floor = 1e-5;
constexpr double rounded_floor = 0.05;

/// In a covariance, the omega that an estimate measures exceeds (M1) by less than this over
/// sqrt(N).
constexpr double chance_excess = 1.2;

/// Eigenvectors that have this product with their means over nearby rows are waves. Groups and
/// families leave the bulk's eigenvectors far under it.
constexpr double wave_correlation = 0.7;

/// A diagonal under this share of the mean entry is rounding, of distances in single precision.
constexpr double negligible_diagonal = 2e-3;

/// An entry is not negative if it is within this share of the greatest: ten steps of single
/// precision.
constexpr double rounded_zero = 1e-6;

/// With fewer samples than rows, (M2) gives the rows, to within this factor. More means that the
/// rank was lost to repeated rows.
constexpr double moment_slack = 1.3;

/// The squared coefficient of variation of the rows' noise variances, beyond twice what sampling
/// leaves, past which a covariance's predictions fail.
constexpr double harmless_unevenness = 0.2;

/// The rows of a similarity have means within this share of their mean. A common factor's loadings
/// differ more.
constexpr double similarity_spread = 0.05;

/// The 97.5% point of Tracy and Widom's law, halved: a regular graph's noise passes its limiting
/// edge by this times N^(-2/3).
constexpr double edge_fluctuation = 0.73;

/// Weights are capped at this share of r, so that no single heavy edge passes for a group.
constexpr double heaviest_edge = 0.5;

/// Past this share of all pairs, the Bethe Hessian takes much of the weights' mean for noise.
constexpr double dense_share = 0.25;

/// A part with under this share of the largest one's nodes is a fragment, and no group.
constexpr double least_part = 0.1;

/// A Gaussian vector has N / 3 large entries. An outlier of the noise with under this share of N
/// comes from a few entries of the matrix.
constexpr double faulty_share = 0.05;

}  // namespace structpca::matrix_tuning
