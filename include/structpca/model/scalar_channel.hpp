#pragma once

#include "structpca/model/prior.hpp"

namespace structpca {

/// Averages of the posterior mean eta of X given h = s X + sqrt(s) W. Any one determines the other
/// two, but each is integrated by itself and keeps its digits when tiny.
struct ScalarChannel {
    double mmse;       ///< chi, the mean posterior variance.
    double overlap;    ///< m = E[eta^2] = 1 - chi.
    double advantage;  ///< kappa = 1 - chi (1 + s): the share of the best linear error it saves.
};

/// For any strength s >= 0.
ScalarChannel scalar_channel(const Prior& prior, double strength);

/// I_X(s): the mutual information between X and that field, in nats.
double scalar_information(const Prior& prior, double strength);

}  // namespace structpca
