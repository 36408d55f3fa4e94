#pragma once

#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// Whether the top of a spectrum stands clear of its bulk.
///
/// Where a density ends like a square root, the k-th eigenvalue lies about k^(2/3) units under the
/// edge. The unit is measured on the next sqrt(N) eigenvalues, so the law of a gap in that unit is
/// free of the noise's law, scale and offset. It depends only on whether eigenvalues repel, as
/// those of a real random matrix do, or fall independently; the spacings tell which.
struct SpikeTest {
    Index outliers = 0;  ///< How many eigenvalues lie above the last significant gap.
    double gap = 0;      ///< From the top to the first eigenvalue of the bulk, in the edge's unit.
    double p_value = 1;  ///< The chance that pure noise leaves so wide a gap.
};

/// Under this size no spike can be told from noise.
inline constexpr Index smallest_testable_size = 5;

/// `eigenvalues` decrease. The first gap is significant at `level`. The later ones, which show
/// several spikes of similar size, must pass a much stricter test.
SpikeTest test_for_spike(const Vector& eigenvalues, double level);

}  // namespace structpca
