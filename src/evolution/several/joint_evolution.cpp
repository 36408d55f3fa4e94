#include "evolution/several/joint_evolution.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "evolution/oamp_recursion.hpp"
#include "evolution/state_evolution.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"

namespace structpca {
namespace {

constexpr double least_joint_variance = 1e-6;

/// A spike of less strength has none. Otherwise the quadrature's error would tip the evolution off
/// a fixed point at which trials stay.
constexpr double least_joint_strength = 1e-7;

}  // namespace

JointBelief joint_belief(const Matrix& chi, const Matrix& strength) {
    const Matrix gaussian = strength + Matrix::Identity(chi.rows(), chi.cols());
    const Matrix news = raised_power(raised_power(chi, least_joint_variance, -1) - gaussian, 0, 1);
    return {news + gaussian, news};
}

JointEvolution::JointEvolution(const SeveralSpikes& spikes)
    : prior_(joint_prior(spikes.model.prior, spikes.count())), multiples_(spikes.multiples) {
    const Vector snrs = spikes.snrs();
    const Quadrature phi =
        joint_phi_quadrature(spikes.model.noise, {snrs.data(), snrs.data() + snrs.size()});
    weights_ = Vector::Map(phi.weights.data(), std::ssize(phi.weights));
    weights_ /= weights_.sum();
    phi_ = Matrix::Map(phi.nodes.data(), spikes.count(), weights_.size());
    Vector strengths = Vector::Zero(spikes.count());
    for (Index c = 0; c < spikes.count(); ++c) {
        if (const auto outlier = spikes.model.noise.outlier(snrs[c])) {
            strengths[c] = outlier->overlap / outlier->miss;
        }
    }
    restart(strengths.asDiagonal());
}

void JointEvolution::restart(const Matrix& strength) {
    strength_ = strength;
    for (Index c = 0; c < strength_.rows(); ++c) {
        if (strength_(c, c) < least_joint_strength) {
            strength_.row(c).setZero();
            strength_.col(c).setZero();
        }
    }
    channel_ = joint_channel(prior_, strength_);
}

Matrix JointEvolution::precisions(const Matrix& news) const {
    Matrix matrices = news.reshaped().replicate(1, weights_.size());
    for (Index c = 0; c < news.rows(); ++c) {
        matrices.row(c * (news.rows() + 1)) += phi_.row(c);
    }
    return matrices;
}

bool JointEvolution::step() {
    const Index size = strength_.rows();
    const Matrix before = channel_.mmse;
    const Matrix news = joint_belief(before, strength_).news;
    Matrix covariances = precisions(news);
    invert_each(covariances, size);
    const Matrix mean = product(covariances, weights_).reshaped(size, size);
    restart(raised_power(mean, 0, -1) - news - Matrix::Identity(size, size));  // (K3)
    return (channel_.mmse - before).norm() > 1e-9;
}

double JointEvolution::mse() const {
    const Matrix missed = multiples_.normalized().asDiagonal() * channel_.mmse;
    return multiples_.normalized().dot(missed.diagonal()) - product(missed, missed).trace() / 2;
}

double JointEvolution::information() const {
    const Index size = strength_.rows();
    const JointBelief belief = joint_belief(channel_.mmse, strength_);
    const auto log_determinant = [](const Matrix& matrix) {
        return symmetric_eigenvalues(matrix).array().log().sum();
    };
    const Matrix matrices = precisions(belief.news);
    double sum = -log_determinant(belief.total);
    for (Index node = 0; node < weights_.size(); ++node) {
        sum += weights_[node] * log_determinant(matrices.col(node).reshaped(size, size));
    }
    return std::max(channel_.information + sum / 2, 0.0);  // (K4)
}

double pca_mse(const SeveralSpikes& spikes) {
    double mse = 0;
    for (Index c = 0; c < spikes.count(); ++c) {
        mse += spikes.shares()[c] * pca_mse(spikes.alone(c));
    }
    return mse;
}

std::vector<double> predicted_mse(const SeveralSpikes& spikes, Method method,
                                  const Schedule& schedule) {
    if (method != Method::oamp) {
        return std::vector(schedule.iterations, method == Method::pca
                                                    ? pca_mse(spikes)
                                                    : std::numeric_limits<double>::quiet_NaN());
    }
    std::vector<double> curve(schedule.iterations);
    if (joint_prior(spikes.model.prior, spikes.count()).independent) {
        for (Index c = 0; c < spikes.count(); ++c) {
            const std::vector<double> own = oamp_evolution(spikes.alone(c), {}, schedule);
            for (std::size_t t = 0; t < curve.size(); ++t) {
                curve[t] += spikes.shares()[c] * own[std::min(t, own.size() - 1)];
            }
        }
        return curve;
    }
    JointEvolution evolution(spikes);
    bool moving = true;
    for (double& mse : curve) {
        mse = evolution.mse();
        moving = moving && evolution.step();
    }
    return curve;
}

}  // namespace structpca
