#pragma once

#include "estimators/factors/factor_iteration.hpp"
#include "numerics/krylov/block_operator.hpp"

/// The iteration on a centred table, and the guard that keeps it from doing worse than PCA.
namespace structpca {

/// The K = `reported` + 4 leading factors.
Factors fit_factors(Spectrum& spectrum, Index reported, const FactorOptions& options);

/// With P the projector on the first k singular vectors and E an iterate's first k columns, the
/// candidate is P E + step (E - P E), (F10). Without iterations it is PCA.
struct Candidate {
    int iterations = 0;
    double step = 0;
};

/// A candidate's estimate of one side's first `count` factors, without their gains. PCA's is the
/// posterior mean under a Gaussian prior: sqrt(size omega) T where the gains are 1.
Matrix candidate_vectors(const Factors& factors, Candidate candidate, Side side, Index count);

/// T^T times its iterate with the gains; for PCA, D.
Matrix along_top(const Factors& factors, Candidate candidate, Side side, Index count);

/// What that estimate takes of the gained factors' part along T, for a row of this gain.
inline double linear_share(double gain, double overlap) {
    return gain / (gain * gain * overlap + 1 - overlap);
}

struct Verdict {
    Candidate best;
    double gain = 0;
    double gain_error = 0;
};

/// Iterates on `trial`, and picks the candidate whose span explains most of `held_out`. The gain is
/// measured against the span of `baseline`, or if that is empty against the trial's own PCA.
Verdict try_on_held_out(Spectrum& trial, const BlockOperator& held_out, Index reported,
                        FactorOptions options, const Matrix& baseline = {});

}  // namespace structpca
