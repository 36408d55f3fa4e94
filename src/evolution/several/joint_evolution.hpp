#pragma once

#include <vector>

#include "evolution/several/joint_channel.hpp"
#include "model/several/several_spikes.hpp"
#include "structpca/estimators/method.hpp"

/// OAMP's state evolution for several spikes. See docs/method/several-spikes.md.
namespace structpca {

/// What a denoiser knows beyond its field and a Gaussian prior, (K2).
struct JointBelief {
    Matrix total;  ///< The inverse of its mean posterior covariance chi.
    Matrix news;   ///< A
};

JointBelief joint_belief(const Matrix& chi, const Matrix& strength);

/// For a prior whose entries depend on each other.
class JointEvolution {
  public:
    /// At the spectral start.
    explicit JointEvolution(const SeveralSpikes& spikes);

    /// Goes on from a field of this strength.
    void restart(const Matrix& strength);

    /// One iteration. False if it has changed nothing.
    bool step();

    const Matrix& strength() const { return strength_; }
    double mse() const;

    /// At a fixed point, the mutual information for each row.
    double information() const;

  private:
    /// Phi(D) + A at each node, a column for each.
    Matrix precisions(const Matrix& news) const;

    JointPrior prior_;
    Vector multiples_;
    Matrix phi_;  ///< spikes x nodes
    Vector weights_;
    Matrix strength_;
    JointChannel channel_;
};

/// As for one spike, from the spectral start. NaN but for `pca` and `oamp`.
std::vector<double> predicted_mse(const SeveralSpikes& spikes, Method method,
                                  const Schedule& schedule);

/// PCA's limit.
double pca_mse(const SeveralSpikes& spikes);

}  // namespace structpca
