#include "estimators/oamp/oamp_message.hpp"

#include <cmath>

#include "numerics/vectors/kernels.hpp"
#include "structpca/model/scalar_channel.hpp"

namespace structpca {

Belief form_message(VectorRef field, const Denoised& denoised, const Prior& prior, bool has_outlier,
                    const OampTuning& tuning) {
    const double s = denoised.strength;
    const ScalarChannel channel = scalar_channel(prior, s);
    const Belief nominal{channel.mmse, channel.advantage};  // (O2)
    const bool measured = !has_outlier && nominal.kappa > least_kappa;
    const double field_power = measured ? dot(field, field) : 0;
    const double shared =
        measured ? dot(denoised.mean, field) - denoised.variance * field_power : 0;
    assign_sum(field, 1, denoised.mean, -denoised.variance, field);  // (O1)
    const double norms = measured ? std::sqrt(field_power * dot(field, field)) : 0;
    if (!(norms > 0)) {
        return nominal;
    }
    return capped_belief(nominal, tuning.credited_quality(shared / norms, s / (1 + s), 1 / (1 + s),
                                                          static_cast<double>(field.size())));
}

Belief capped_belief(const Belief& belief, double quality) {
    return quality < belief.kappa / (belief.kappa + belief.chi) ? Belief{1 - quality, quality}
                                                                : belief;
}

}  // namespace structpca
