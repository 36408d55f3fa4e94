#pragma once

#include "model/several/joint_prior.hpp"

namespace structpca {

/// What a field h = x S + N(0, S) tells of a row x of a prior whose entries depend on each other.
struct JointChannel {
    Matrix mmse;         ///< chi, the mean posterior covariance.
    double information;  ///< I_X(S)
};

JointChannel joint_channel(const JointPrior& prior, const Matrix& strength);

}  // namespace structpca
