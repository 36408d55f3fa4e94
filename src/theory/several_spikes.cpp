#include "theory/several_spikes.hpp"

#include <limits>

#include "evolution/several/joint_evolution.hpp"
#include "theory/fixed_points.hpp"

namespace structpca {
namespace {

FixedPoint settled(JointEvolution& evolution) {
    constexpr int most_steps = 500;
    for (int step = 0; step < most_steps && evolution.step(); ++step) {
    }
    return {evolution.strength().trace(), std::numeric_limits<double>::quiet_NaN(), evolution.mse(),
            evolution.information()};
}

/// From the spectral start; from just beside that point, which a hidden spike makes unstable; and
/// from the truth.
std::vector<FixedPoint> joint_fixed_points(const SeveralSpikes& spikes) {
    const Matrix identity = Matrix::Identity(spikes.count(), spikes.count());
    JointEvolution evolution(spikes);
    std::vector points{settled(evolution)};
    if (evolution.strength().diagonal().minCoeff() == 0) {
        evolution.restart(evolution.strength() + 0.01 * identity);
        points.push_back(settled(evolution));
    }
    evolution.restart(1e3 * identity);
    points.push_back(settled(evolution));
    return points;
}

}  // namespace

Limits limits(const SeveralSpikes& spikes) {
    const bool independent = joint_prior(spikes.model.prior, spikes.count()).independent;
    Limits result = limits_of_fixed_points(independent ? std::vector<FixedPoint>()
                                                       : joint_fixed_points(spikes));
    if (independent) {
        result.mmse = result.algorithmic_mse = result.mutual_information = 0;
        for (Index c = 0; c < spikes.count(); ++c) {
            const Limits own = limits_of_fixed_points(replica_fixed_points(spikes.alone(c)));
            result.mmse += spikes.shares()[c] * own.mmse;
            result.algorithmic_mse += spikes.shares()[c] * own.algorithmic_mse;
            result.mutual_information += own.mutual_information;
        }
    }
    const std::optional<Outlier> top = spikes.model.noise.outlier(spikes.snrs()[0]);
    result.top_eigenvalue = top ? top->position : spikes.model.noise.upper_edge();
    result.pca_mse = pca_mse(spikes);
    return result;
}

}  // namespace structpca
