#include "job/trial_plan.hpp"

#include <algorithm>

namespace structpca {
namespace {

template <class Noise>
const Noise& told_noise(const Noise& truth, const TrialPlan& plan) {
    return plan.assumed_noise ? std::get<Noise>(*plan.assumed_noise) : truth;
}

// One law may have several labels, as `wigner` and `quartic:1` or `gaussian` and `spherical` do.

bool same_law(const Prior& one, const Prior& other) {
    const auto alike = [](const Component& a, const Component& b) {
        return a.weight == b.weight && a.mean == b.mean && a.variance == b.variance;
    };
    return std::equal(one.components().begin(), one.components().end(), other.components().begin(),
                      other.components().end(), alike);
}

bool same_law(const NoiseLaw& one, const NoiseLaw& other) {
    if (!one.has_series() || !other.has_series()) {
        return one.label() == other.label();
    }
    const ChebyshevSeries& a = one.slope_series();
    const ChebyshevSeries& b = other.slope_series();
    return a.center == b.center && a.radius == b.radius && a.coefficients == b.coefficients;
}

bool same_law(const RectangularNoise& one, const RectangularNoise& other) {
    return one.label() == other.label();
}

bool same_priors(const SpikedModel& one, const SpikedModel& other) {
    return same_law(one.prior, other.prior);
}

bool same_priors(const RectangularModel& one, const RectangularModel& other) {
    return same_law(one.prior, other.prior) && same_law(one.column_prior, other.column_prior);
}

}  // namespace

std::vector<std::string> estimator_names(const TrialPlan& plan) {
    std::vector<std::string> names(plan.estimators.size());
    std::ranges::transform(plan.estimators, names.begin(),
                           [](Method method) { return method_info(method).name; });
    for (const Script& script : plan.scripts) {
        names.insert(names.begin() + static_cast<std::ptrdiff_t>(script.place), script.function);
    }
    return names;
}

std::optional<Method> method_at(const TrialPlan& plan, std::size_t place) {
    const auto next = std::ranges::lower_bound(plan.scripts, place, {}, &Script::place);
    if (next != plan.scripts.end() && next->place == place) {
        return std::nullopt;
    }
    return plan.estimators.at(place - (next - plan.scripts.begin()));
}

SeveralSpikes several_spikes(const SpikedModel& model, const TrialPlan& plan) {
    return {model, Vector::Map(plan.spikes.data(), std::ssize(plan.spikes))};
}

SpikedModel told_model(const SpikedModel& truth, const TrialPlan& plan) {
    return {told_noise(truth.noise, plan), plan.assumed_prior.value_or(truth.prior),
            truth.snr * plan.assumed_snr.value_or(1)};
}

RectangularModel told_model(const RectangularModel& truth, const TrialPlan& plan) {
    const Prior prior = plan.assumed_prior.value_or(truth.prior);
    return {told_noise(truth.noise, plan), prior,
            plan.assumed_column_prior.value_or(plan.column_prior.value_or(prior)), truth.snr};
}

bool told_truly(Method method, const AnyModel& truth, const TrialPlan& plan) {
    const auto agrees = [&](const auto& model) {
        const auto told = told_model(model, plan);
        return told.snr == model.snr && same_law(told.noise, model.noise) &&
               (plan.spikes.empty() || method == Method::pca ||
                told.prior.label() == model.prior.label()) &&
               (method == Method::pca || same_priors(told, model));
    };
    return std::visit(agrees, truth);
}

}  // namespace structpca
