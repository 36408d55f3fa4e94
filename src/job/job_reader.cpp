// From settings to a Job: each key reads its own, and then come the rules that span several.
#include "job/keys/reading.hpp"
#include "structpca/model/rectangular/rectangular_instance.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

constexpr double max_grid_points = 1e6;
constexpr double max_grid_tasks = 1e8;

void check_grid_size(const Job& job) {
    const std::size_t sizes = std::max<std::size_t>(job.sizes.size(), 1);
    const auto points =
        static_cast<double>(job.noises.size() * job.priors.size() * sizes * job.snrs.size());
    if (points > max_grid_points || points * static_cast<double>(job.trials) > max_grid_tasks) {
        throw InputError(fmt::format(
            "the grid of {} noises x {} priors x {} sizes x {} snrs x {} trials is over the limit "
            "of {:.0f} points and {:.0f} trials in all; shorten a list or lower trials",
            job.noises.size(), job.priors.size(), sizes, job.snrs.size(), job.trials,
            max_grid_points, max_grid_tasks));
    }
}

/// Tries the spectrum with the Haar basis first, so that a refusal cites the key at fault.
void check_job_sampling(const Job& job, const JobReading& in) {
    const auto check = [&](const std::string& key, const Sampling& sampling, std::int64_t n) {
        try {
            for (const AnyNoise& noise : job.noises) {
                std::visit([&](const auto& law) { check_sampling(sampling, law, n); }, noise);
            }
        } catch (const std::invalid_argument& error) {
            in[key].refuse(in[key].value, fmt::format("is refused: {}", error.what()));
        }
    };
    Sampling haar;
    haar.spectrum = job.plan.sampling.spectrum;
    check("spectrum", haar, 1000);
    if (job.rectangular()) {
        check("basis", job.plan.sampling, 1000);
    }
    for (const std::int64_t n : job.sizes) {
        check("n", haar, n);
        // A data basis is checked once its table has been read.
        if (!job.data) {
            check("basis", job.plan.sampling, n);
        }
    }
}

}  // namespace

bool JobReading::meant(const std::string& key, const std::string& cause) const {
    const bool by_flag = given.contains(cause) && (*this)[cause].place.empty();
    return given.contains(key) && ((*this)[key].place.empty() || !by_flag);
}

void JobReading::idle(const std::string& key, const std::string& cause, std::string_view reason) {
    if (meant(key, cause)) {
        warnings.push_back(fmt::format("{} has no effect, since {}",
                                       (*this)[key].cite((*this)[key].value), reason));
    }
}

Job job_from_settings(const std::vector<Setting>& settings, std::vector<std::string>& warnings,
                      const SpectrumReader& spectrum, const SourceReader& source) {
    JobReading in{{}, warnings, spectrum, source};
    for (const JobKey& key : job_keys()) {
        in.settings[key.name] = {key.name, key.fallback};
    }
    for (const Setting& setting : settings) {
        in.settings.at(setting.key) = setting;
        in.given.insert(setting.key);
    }
    for (const JobKey& key : job_keys()) {
        key.read(in[key.name], in);
    }
    if (!in.mu_used) {
        in.idle("mu", "potential", "no potential is a bare quartic");
    }
    if (!in.given.contains("snr")) {
        throw InputError("snr is required: put `snr = 2:0.5:4` in the job file, or give --snr 2,3");
    }
    if (in.job.plan.assumed_snr && in.job.rectangular()) {
        in["assumed-snr"].refuse(in["assumed-snr"].value, "is for symmetric noise alone");
    }
    if (const double tolerance = in.job.plan.tolerance.value_or(0);
        in.job.plan.sampling.precision == Precision::single && tolerance > 0 &&
        tolerance < least_single_error) {
        in["tolerance"].refuse(in["tolerance"].value,
                               "is lost in rounding with precision = single");
    }
    check_spikes(in);
    check_grid_size(in.job);
    check_job_sampling(in.job, in);
    return std::move(in.job);
}

Job job_from_text(const std::string& text, const std::string& origin,
                  const SpectrumReader& spectrum, const SourceReader& source) {
    std::vector<std::string> warnings;
    return job_from_settings(settings_from_text(text, origin), warnings, spectrum, source);
}

std::string job_text(const Job& job) {
    std::string text;
    for (const JobKey& key : job_keys()) {
        if (const std::string value = key.text(job); !value.empty()) {
            text += fmt::format("{} = {}\n", key.name, value);
        }
    }
    return text;
}

}  // namespace structpca
