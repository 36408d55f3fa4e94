#include "model/several/joint_prior.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

namespace structpca {
namespace {

/// The theory integrates over a grid with an axis for each spike.
constexpr Index most_dependent_spikes = 3;
constexpr double most_joint_components = 256;

JointPrior independent_entries(const Prior& prior, Index spikes) {
    if (spikes > 1 && prior.mean() != 0) {
        throw std::invalid_argument("independent spikes are orthogonal only if their mean is 0");
    }
    const Index base = std::ssize(prior.components());
    const double count = std::pow(base, spikes);
    if (count > most_joint_components) {
        throw std::invalid_argument(
            fmt::format("a row's law would have {} components, and {} is the most", count,
                        most_joint_components));
    }
    const auto size = static_cast<Index>(count);
    JointPrior joint{Vector::Ones(size), Matrix(spikes, size), Matrix(spikes, size), true,
                     prior.symmetric()};
    for (Index j = 0; j < size; ++j) {
        for (Index c = 0, digits = j; c < spikes; ++c, digits /= base) {
            const Component& part = prior.components()[digits % base];
            joint.weights[j] *= part.weight;
            joint.means(c, j) = part.mean;
            joint.variances(c, j) = part.variance;
        }
    }
    return joint;
}

}  // namespace

JointPrior group_points(const Label& label) {
    const std::vector<double> given = label.numbers();
    const Index spikes = std::ssize(given) - 1;
    JointPrior joint{Vector::Map(given.data(), spikes + 1), Matrix::Zero(spikes, spikes + 1),
                     Matrix::Zero(spikes, spikes + 1)};
    if (!(joint.weights.minCoeff() > 1e-9 * joint.weights.maxCoeff())) {
        throw std::invalid_argument("every share must be positive, and over 1e-9 of the greatest");
    }
    joint.weights /= joint.weights.maxCoeff();
    joint.weights /= joint.weights.sum();
    for (Index c = 0; c < spikes; ++c) {
        const double later = joint.weights.tail(spikes - c).sum();
        joint.means(c, c) = 1 / joint.weights[c];
        joint.means.row(c).tail(spikes - c).fill(-1 / later);
        joint.means.row(c) /= std::sqrt(1 / joint.weights[c] + 1 / later);
    }
    return joint;
}

JointPrior joint_prior(const Prior& prior, Index spikes) {
    const std::string& text = prior.label();
    const bool groups = text.starts_with("groups:");
    if (!groups && !text.starts_with("row-sparse:")) {
        return independent_entries(prior, spikes);
    }
    const Label label = parse_label(text);
    if (groups && std::ssize(label.parameters) != spikes + 1) {
        throw std::invalid_argument(fmt::format("{} groups need {} values of spikes, not {}",
                                                label.parameters.size(),
                                                label.parameters.size() - 1, spikes));
    }
    if (spikes > most_dependent_spikes) {
        throw std::invalid_argument(
            fmt::format("it serves at most {} spikes", most_dependent_spikes));
    }
    if (groups) {
        return group_points(label);
    }
    const double share = label.numbers()[0];
    if (share == 1) {
        return independent_entries(prior, spikes);
    }
    JointPrior joint{Vector{{1 - share, share}}, Matrix::Zero(spikes, 2), Matrix::Zero(spikes, 2),
                     false, true};
    joint.variances.col(1).fill(1 / share);
    return joint;
}

}  // namespace structpca
