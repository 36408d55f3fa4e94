#include "evolution/several/joint_channel.hpp"

#include <cmath>
#include <vector>

#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"

namespace structpca {
namespace {

/// The trapezoid rule converges geometrically on a smooth function under a Gaussian. These give
/// about 1e-7, whatever the distance between two components.
constexpr double grid_step = 0.3;
constexpr double grid_radius = 6.3;

/// The points of a cubic grid within a ball, a row for each.
Matrix ball_of_points(Index dimensions) {
    const auto reach = static_cast<Index>(grid_radius / grid_step);
    const Index side = 2 * reach + 1;
    std::vector<double> entries;
    Vector point(dimensions);
    for (Index number = 0; number < static_cast<Index>(std::pow(side, dimensions)); ++number) {
        for (Index c = 0, digits = number; c < dimensions; ++c, digits /= side) {
            point[c] = grid_step * static_cast<double>(digits % side - reach);
        }
        if (point.norm() < grid_radius) {
            entries.insert(entries.end(), point.begin(), point.end());
        }
    }
    return Matrix::Map(entries.data(), dimensions, std::ssize(entries) / dimensions).transpose();
}

/// One component, for the whitened field z = x S^(1/2) + N(0, I).
struct WhiteComponent {
    Vector centre;
    Matrix precision;
    double log_weight;  ///< With the density's constant.
    Matrix to_mean;     ///< The posterior mean moves by z - centre times this. Empty for an atom.
};

}  // namespace

// Given the component, everything is Gaussian. What is left is the doubt between the components,
// which vanishes far from every atom. So it is averaged around the atoms alone, where a grid is
// fine.
JointChannel joint_channel(const JointPrior& prior, const Matrix& strength) {
    const Index size = strength.rows();
    const Index count = prior.weights.size();
    const Matrix root = raised_power(strength, 0, 0.5);
    JointChannel channel{Matrix::Zero(size, size), 0};
    std::vector<WhiteComponent> parts;
    Index atoms = 0;
    for (Index j = 0; j < count; ++j) {
        const Matrix shared = root * prior.variances.col(j).asDiagonal();
        const Matrix covariance = Matrix::Identity(size, size) + product(shared, root);
        const double log_volume = symmetric_eigenvalues(covariance).array().log().sum() / 2;
        const double log_weight = std::log(prior.weights[j]);
        WhiteComponent& part = parts.emplace_back(WhiteComponent{product(root, prior.means.col(j)),
                                                                 raised_power(covariance, 1, -1),
                                                                 log_weight - log_volume,
                                                                 {}});
        channel.information += prior.weights[j] * (log_volume - log_weight);
        if (prior.variances.col(j).isZero(0)) {
            ++atoms;
        } else {
            part.to_mean = product(part.precision, shared);
            channel.mmse.diagonal() += prior.weights[j] * prior.variances.col(j);
            add_product(channel.mmse, shared.transpose(), part.to_mean, -prior.weights[j]);
        }
    }

    thread_local Matrix points;
    if (points.cols() != size) {
        points = ball_of_points(size);
    }
    Eigen::ArrayXd density = (points.rowwise().squaredNorm().array() / -2).exp();
    density /= density.sum();
    Eigen::ArrayXXd logs(points.rows(), count);
    std::vector<Matrix> means(count);
    for (Index atom = 0; atom < atoms; ++atom) {
        for (Index j = 0; j < count; ++j) {
            const WhiteComponent& part = parts[j];
            const Matrix away = points.rowwise() + (parts[atom].centre - part.centre).transpose();
            means[j] = prior.means.col(j).transpose().replicate(points.rows(), 1);
            if (j >= atoms) {
                add_product(means[j], away, part.to_mean);
            }
            logs.col(j) =
                part.log_weight -
                (away.array() * (j < atoms ? away : product(away, part.precision)).array())
                        .rowwise()
                        .sum() /
                    2;
        }
        logs = (logs.colwise() - logs.rowwise().maxCoeff().eval()).max(-200);
        Eigen::ArrayXXd shares = logs.exp();
        const Eigen::ArrayXd totals = shares.rowwise().sum();
        shares.colwise() /= totals;
        const Eigen::ArrayXd weights =
            prior.weights[atom] * density / shares.leftCols(atoms).rowwise().sum();
        channel.information += (weights * ((shares * logs).rowwise().sum() - totals.log())).sum();
        Matrix mean = Matrix::Zero(points.rows(), size);
        for (Index j = 0; j < count; ++j) {
            mean += shares.col(j).matrix().asDiagonal() * means[j];
        }
        for (Index j = 0; j < count; ++j) {
            const Matrix apart =
                (weights * shares.col(j)).sqrt().matrix().asDiagonal() * (means[j] - mean);
            add_product(channel.mmse, apart.transpose(), apart);
        }
    }
    return channel;
}

}  // namespace structpca
