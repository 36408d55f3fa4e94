#pragma once

#include <optional>
#include <vector>

#include "model/several/several_spikes.hpp"
#include "structpca/estimators/method.hpp"
#include "structpca/model/rectangular/any_model.hpp"
#include "structpca/model/sampling.hpp"

namespace structpca {

/// In single precision a change of basis is right to about 1e-5, and this is its square.
constexpr double least_single_error = 1e-10;

/// An estimator that is a function in a Python file.
struct Script {
    std::string function;
    std::string path;  ///< As it was typed.
    std::string source;
    std::size_t place = 0;  ///< Among all the estimators.
};

/// What every trial of a sweep has in common.
struct TrialPlan {
    std::vector<Method> estimators{Method::pca, Method::fan, Method::zhong, Method::bamp,
                                   Method::amp_ap};
    Schedule schedule;
    Sampling sampling;
    bool store_eigenvalues = false;
    bool store_estimates = false;

    /// The law of v under rectangular noise, where it is not that of u.
    std::optional<Prior> column_prior{};

    /// What the estimators are told in place of the true laws. The noise is of the true one's kind.
    std::optional<AnyNoise> assumed_noise{};
    std::optional<Prior> assumed_prior{};
    std::optional<Prior> assumed_column_prior{};

    /// The multiple of the snr that they are told, and then do not take from the outlier.
    std::optional<double> assumed_snr{};

    std::optional<double> tolerance{};
    std::vector<double> spikes{};   ///< Multiples of the snr. Empty for the usual single spike.
    std::vector<Script> scripts{};  ///< Further estimators, by rising place.
};

/// Of all the estimators, in the job's order.
std::vector<std::string> estimator_names(const TrialPlan& plan);

/// The estimator at this place; empty if it is a script.
std::optional<Method> method_at(const TrialPlan& plan, std::size_t place);

/// For a plan that has `spikes`, and so symmetric noise.
SeveralSpikes several_spikes(const SpikedModel& model, const TrialPlan& plan);

/// The model that the estimators are given for instances of `truth`. Where v has no law of its own,
/// it follows u's, the assumed one too.
SpikedModel told_model(const SpikedModel& truth, const TrialPlan& plan);
RectangularModel told_model(const RectangularModel& truth, const TrialPlan& plan);

/// Whether all that `method` uses of the told model is true, so that its prediction applies.
bool told_truly(Method method, const AnyModel& truth, const TrialPlan& plan);

}  // namespace structpca
