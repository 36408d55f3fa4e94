#pragma once

#include "model/several/joint_prior.hpp"
#include "priors/mixture_prior.hpp"

namespace structpca {

/// The law of x S^(1/2), which a whitened field of strength S holds beside white noise.
MixturePrior in_white_units(const JointPrior& prior, const Matrix& strength);

/// The orthogonal R for which the eigenvectors T R best look like the spikes, (K5). The first
/// `visible` of them are outliers, with these squared cosines. R only changes signs, unless
/// `search`.
Matrix best_turn(const JointPrior& prior, const Matrix& top, const Vector& overlaps, Index visible,
                 bool search, RandomStream random);

}  // namespace structpca
