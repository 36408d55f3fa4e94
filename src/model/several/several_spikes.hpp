#pragma once

#include "model/several/joint_prior.hpp"
#include "numerics/updates/low_rank_update.hpp"
#include "structpca/model/instance.hpp"

/// Y = X Lambda X^T / N + Z, for a few spikes. See docs/method/several-spikes.md.
namespace structpca {

/// The noise has a series, and the prior is one that `joint_prior` takes.
struct SeveralSpikes {
    SpikedModel model;
    Vector multiples;  ///< Of the model's snr. They do not rise.

    Index count() const { return multiples.size(); }
    Vector snrs() const { return model.snr * multiples; }
    SpikedModel alone(Index c) const {
        return {model.noise, model.prior, model.snr * multiples[c]};
    }

    /// Each spike's part in the MSE.
    Vector shares() const { return multiples.cwiseAbs2() / multiples.squaredNorm(); }
};

/// All that an estimator may know of such a Y. As in `Observation`, it has working coordinates.
class SpikesObservation {
  public:
    SpikesObservation(LowRankUpdate matrix, double edge, std::unique_ptr<Basis> basis);

    Index size() const { return matrix_.diagonal.size(); }
    Basis& basis() { return *basis_; }

    /// Every eigenpair beyond the noise's edge, in working coordinates and in the signal's.
    const Eigensystem& outliers() const { return outliers_; }
    const Matrix& outlying_directions() const { return directions_; }

    /// Without an outlier, the greatest of the noise's eigenvalues stands for it.
    double top_eigenvalue() const;

    /// In working coordinates.
    const LowRankUpdate& matrix() const { return matrix_; }

    /// In working coordinates, in O(N^3) time.
    Eigensystem diagonalise() const { return symmetric_eigensystem(written_out(matrix_)); }

  private:
    LowRankUpdate matrix_;
    std::unique_ptr<Basis> basis_;
    Eigensystem outliers_;
    Matrix directions_;
};

struct SpikesInstance {
    Matrix signal;  ///< X, with X^T X = N I.
    SpikesObservation observation;
};

/// As for one spike. The spectrum is not the trace ensemble's.
SpikesInstance draw_instance(const SeveralSpikes& spikes, Index n, const Sampling& sampling,
                             std::int64_t trial, Index products);

/// The MSE is |X Lambda X^T - U Lambda U^T|^2 / (2 N^2 sum lambda^2), and the overlap the root of
/// the cosine between those two matrices.
struct SpikesScore : Score {
    /// Each spike's cosine with the span of the estimates of its strength.
    Vector spike_overlaps;
};

SpikesScore score(const SeveralSpikes& spikes, const Matrix& signal, const Matrix& estimate);

}  // namespace structpca
