#pragma once

#include <optional>

#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// The symmetric matrix diag(diagonal) + snr z z^T, with z = direction a unit vector and snr >= 0.
/// Its eigenvalues are the roots y of the secular equation snr sum z_i^2 / (y - d_i) = 1.
struct RankOneUpdate {
    Vector diagonal;
    Vector direction;
    double snr = 0;
};

/// Eigenvalues, decreasing, with the squared cosine of each eigenvector with the direction.
struct WeightedSpectrum {
    Vector values;
    Vector weights;
};

/// O(N) time.
Eigenpair top_eigenpair(const RankOneUpdate& matrix);

/// The eigenpair between the two diagonal entries that lie on either side of `place`, or above
/// them all. Empty if none lies under it. O(N) time.
std::optional<Eigenpair> eigenpair_around(const RankOneUpdate& matrix, double place);

/// O(N^2) time and O(N) memory.
WeightedSpectrum weighted_spectrum(const RankOneUpdate& matrix);

/// O(N^2) time and memory.
Eigensystem eigensystem(const RankOneUpdate& matrix);

}  // namespace structpca
