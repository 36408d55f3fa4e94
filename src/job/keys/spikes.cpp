// The key `spikes`, and what several spikes ask of the other keys.
#include "job/keys/reading.hpp"

namespace structpca {

void read_spikes(const Setting& setting, JobReading& in) {
    constexpr std::size_t most_spikes = 6;
    std::vector<double> spikes;
    for (const std::string& item : list_items(setting)) {
        spikes.push_back(parse_number(setting, item, {0.001, 1000}));
    }
    if (spikes.size() > most_spikes) {
        setting.refuse(setting.value,
                       fmt::format("has more than {} values, the limit", most_spikes));
    }
    if (!std::ranges::is_sorted(spikes, std::greater())) {
        setting.refuse(setting.value,
                       "must list the strongest spike first; a decimal mark is a point");
    }
    in.job.plan.spikes = spikes == std::vector{1.0} ? std::vector<double>() : spikes;
}

void check_spikes(const JobReading& in) {
    const TrialPlan& plan = in.job.plan;
    const auto check_prior = [&](const std::string& key, const Prior& prior) {
        try {
            joint_prior(prior, std::max<Index>(std::ssize(plan.spikes), 1));
        } catch (const std::invalid_argument& error) {
            in[key].refuse(prior.label(), fmt::format("is refused: {}", error.what()));
        }
    };
    for (const Prior& prior : in.job.priors) {
        check_prior("prior", prior);
    }
    for (const auto& [key, prior] : {std::pair{"assumed-prior", &plan.assumed_prior},
                                     {"column-prior", &plan.column_prior},
                                     {"assumed-column-prior", &plan.assumed_column_prior}}) {
        if (*prior) {
            check_prior(key, **prior);
        }
    }
    const auto require = [&](bool holds, const std::string& key, std::string_view reason) {
        if (!holds && !plan.spikes.empty()) {
            in[key].refuse(in[key].value, fmt::format("does not go with spikes: {}", reason));
        }
    };
    const auto has_series = [](const AnyNoise& noise) {
        const auto* law = std::get_if<NoiseLaw>(&noise);
        return law != nullptr && law->has_series();
    };
    require(std::ranges::all_of(in.job.noises, has_series), "potential",
            "their theory is for a symmetric noise with a potential, on one interval");
    constexpr std::string_view spill =
        "their filter needs the bulk to stay within the law's support";
    require(!plan.assumed_noise, "assumed-noise", spill);
    require(plan.sampling.spectrum != SpectrumKind::trace, "spectrum", spill);
    require(!plan.schedule.informed, "start", "they have only the spectral start");
    require(plan.sampling.basis != BasisKind::haar_dense, "basis", "haar has the same law");
    require(!plan.store_eigenvalues, "store-eigenvalues", "only their outliers are computed");
    require(!plan.store_estimates, "store-estimates", "the file has room for one signal");
    require(std::ranges::all_of(in.job.sizes, [&](auto n) { return n > std::ssize(plan.spikes); }),
            "n", "it must exceed their number");
}

}  // namespace structpca
