#pragma once

#include "model/laws/label.hpp"
#include "structpca/model/linear_algebra.hpp"
#include "structpca/model/prior.hpp"

namespace structpca {

/// The law of a row of several spikes: J Gaussians with diagonal covariances, of second moment I.
/// Unless its entries are independent, at most the last one is no atom.
struct JointPrior {
    Vector weights;
    Matrix means;      ///< spikes x J
    Matrix variances;  ///< Likewise.
    bool independent = false;
    bool even = false;  ///< Turning over any one entry's sign leaves the law as it is.
};

/// What a prior means for so many spikes. Throws std::invalid_argument with the rule that it
/// breaks.
JointPrior joint_prior(const Prior& prior, Index spikes);

/// The points of `groups:…`, a column for each, with their shares. Throws likewise.
JointPrior group_points(const Label& label);

}  // namespace structpca
