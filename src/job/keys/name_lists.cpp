// Lists of noise laws, priors and estimators.
#include <deque>
#include <tuple>

#include "job/keys/reading.hpp"
#include "structpca/evolution/refusal.hpp"

namespace structpca {
namespace {

constexpr Bounds mu_bounds{0, 1, "0 is the pure quartic, 1 is Wigner noise"};

/// A noise law or a prior, by the catalogue's parser.
template <class Law>
Law named_law(const Setting& setting, const std::string& item, Law (*parse)(std::string_view)) {
    const std::string text = fold_name(item);
    try {
        return parse(text);
    } catch (const std::invalid_argument& error) {
        const std::vector<std::string>& choices = find_job_key(setting.key)->choices;
        if (std::count(choices.begin(), choices.end(), text.substr(0, text.find(':'))) == 0) {
            refuse_name(setting, item);
        }
        setting.refuse(item, fmt::format("is refused: {}", error.what()));
    }
}

/// The one item of a key that takes a single law; empty for `same`.
std::optional<std::string> one_law_item(const Setting& setting) {
    const std::vector<std::string> items = law_items(setting);
    if (items.size() > 1) {
        setting.refuse(setting.value,
                       "must be a single law; run one sweep for each, with the same seed");
    }
    return fold_name(items[0]) == "same" ? std::nullopt : std::optional(items[0]);
}

void refuse_repeat(const Setting& setting, std::set<std::string>& seen, std::string_view label) {
    if (!seen.emplace(label).second) {
        setting.refuse(setting.value, fmt::format("holds {} twice; give each value once", label));
    }
    if (seen.size() > max_list_length) {
        setting.refuse(setting.value,
                       fmt::format("has more than {} values, the limit", max_list_length));
    }
}

/// A few values far above the bulk are more often a signal than noise, and as noise they raise the
/// threshold. At a square-root edge, the next ten values span about five times the first gap.
void warn_of_outliers(const std::vector<double>& increasing, const std::string& path,
                      std::vector<std::string>& warnings) {
    constexpr std::ptrdiff_t values_per_outlier = 50;
    constexpr std::ptrdiff_t neighbours = 10;
    const auto from_top = increasing.rbegin();
    for (auto count = std::ssize(increasing) / values_per_outlier; count > 0; --count) {
        const double span = from_top[count] - from_top[count + std::max(neighbours, count)];
        if (from_top[count - 1] - from_top[count] > span) {
            warnings.push_back(fmt::format(
                "a gap parts the top {} of the {} eigenvalues of {} from the rest; they count "
                "as noise, so remove any that are signal",
                count, increasing.size(), path));
            return;
        }
    }
}

/// A sample of a smooth law has chance gaps, and noise that really had them would be much easier.
/// Their sign is several bands of few values; a matrix's edges put only a few in a hundred there.
void warn_of_chance_gaps(const NoiseLaw& law, std::size_t count, const std::string& path,
                         std::vector<std::string>& warnings) {
    constexpr double few_values = 50;
    constexpr double tolerated_share = 0.05;
    const std::vector<Interval> bands = law.support();
    double in_thin_bands = 0;
    for (const Interval& band : bands) {
        const double share = law.cdf(band.upper) - law.cdf(band.lower);
        in_thin_bands += share * static_cast<double>(count) < few_values ? share : 0;
    }
    if (bands.size() > 2 && in_thin_bands > tolerated_share) {
        warnings.push_back(fmt::format(
            "the {} eigenvalues of {} fall into {} bands, some of very few; if those gaps are "
            "chance, every error comes out too low, so raise smoothing or give more values",
            count, path, bands.size()));
    }
}

/// Making such a law takes a good part of a second, and Python reads a job anew for every call.
NoiseLaw remembered_law(const std::string& label, const std::vector<double>& values,
                        double smoothing) {
    constexpr std::size_t most_remembered = 4;
    using Recipe = std::tuple<std::string, std::vector<double>, double>;
    thread_local std::deque<std::pair<Recipe, NoiseLaw>> laws;
    Recipe recipe(label, values, smoothing);
    for (const auto& [known, law] : laws) {
        if (known == recipe) {
            return law;
        }
    }
    laws.emplace_back(std::move(recipe), NoiseLaw::from_values(label, values, smoothing));
    if (laws.size() > most_remembered) {
        laws.pop_front();
    }
    return laws.back().second;
}

NoiseLaw empirical_noise(const Setting& setting, const std::string& item, JobReading& in) {
    const std::string path =
        checked_path(setting, item.substr(std::min(empirical_prefix.size(), item.size())));
    if (path.empty()) {
        setting.refuse(item, "needs a file, as in empirical:eigenvalues.txt");
    }
    if (decode_text(path, setting.key) != path) {
        setting.refuse(item, "has a path that is not UTF-8, which a results file's labels must be");
    }
    in.job.smoothing =
        parse_number(in["smoothing"], single_item(in["smoothing"]), smoothing_bounds);
    std::vector<double>& values = in.job.spectra[path];
    try {
        if (values.empty()) {
            values = in.spectrum(path, in.warnings);
            std::sort(values.begin(), values.end());
        }
        NoiseLaw law =
            remembered_law(std::string(empirical_prefix) + path, values, in.job.smoothing);
        warn_of_outliers(values, path, in.warnings);
        warn_of_chance_gaps(law, values.size(), path, in.warnings);
        return law;
    } catch (const std::invalid_argument& error) {
        setting.refuse(item, fmt::format("is refused: {}", error.what()));
    }
}

AnyNoise named_noise(const Setting& setting, const std::string& item, JobReading& in) {
    if (item.starts_with(empirical_prefix) || fold_name(item) == "empirical") {
        return empirical_noise(setting, item, in);
    }
    return named_law(setting, item, parse_any_noise);
}

/// The laws that one item stands for: a bare quartic is one for each value of mu.
std::vector<AnyNoise> noises_of(const Setting& setting, const std::string& item, JobReading& in) {
    if (fold_name(item) != "quartic") {
        return {named_noise(setting, item, in)};
    }
    in.mu_used = true;
    std::vector<AnyNoise> noises;
    for (const double mu : parse_numbers(in["mu"], mu_bounds)) {
        noises.emplace_back(quartic_noise(mu));
    }
    return noises;
}

/// Rows over columns; 0 for a symmetric noise.
double ratio_of(const AnyNoise& noise) {
    const auto* law = std::get_if<RectangularNoise>(&noise);
    return law == nullptr ? 0 : law->ratio();
}

/// Why the method cannot run in this job; empty if it can. `blind` is told nothing.
std::optional<std::string> job_refusal(Method method, const Job& job) {
    if (!job.plan.spikes.empty() && method_info(method).engine == Engine::amp) {
        return "its Onsager terms are those of one spike; pca, oamp and blind take several";
    }
    if (job.plan.assumed_noise && method != Method::blind) {
        return refusal(method, *job.plan.assumed_noise);
    }
    for (const AnyNoise& noise : job.noises) {
        if (std::optional<std::string> reason = refusal(method, noise)) {
            return reason;
        }
    }
    return std::nullopt;
}

}  // namespace

void read_noises(const Setting& setting, JobReading& in) {
    parse_numbers(in["mu"], mu_bounds);  // A bad value is refused even if nothing uses it.
    std::set<std::string> seen;
    for (const std::string& item : law_items(setting)) {
        for (AnyNoise& noise : noises_of(setting, item, in)) {
            refuse_repeat(setting, seen, label_of(noise));
            if (!in.job.noises.empty() && noise.index() != in.job.noises.front().index()) {
                setting.refuse(setting.value,
                               "mixes symmetric and rectangular noise, whose results differ in "
                               "kind; run one sweep for each");
            }
            in.job.noises.push_back(std::move(noise));
        }
    }
}

void read_assumed_noise(const Setting& setting, JobReading& in) {
    const std::optional<std::string> item = one_law_item(setting);
    if (!item) {
        return;
    }
    std::vector<AnyNoise> laws = noises_of(setting, *item, in);
    if (laws.size() > 1) {
        setting.refuse(*item, "stands for one law for each value of mu; name one, as in quartic:0");
    }
    const AnyNoise& told = in.job.plan.assumed_noise.emplace(std::move(laws[0]));
    for (const AnyNoise& noise : in.job.noises) {
        if (ratio_of(noise) != ratio_of(told)) {
            setting.refuse(*item, fmt::format("describes a matrix of another shape than {} does",
                                              label_of(noise)));
        }
    }
}

std::optional<Prior> one_prior_of(const Setting& setting) {
    const std::optional<std::string> item = one_law_item(setting);
    return item ? std::optional(named_law(setting, *item, parse_prior)) : std::nullopt;
}

void read_priors(const Setting& setting, JobReading& in) {
    std::set<std::string> seen;
    for (const std::string& item : law_items(setting)) {
        in.job.priors.push_back(named_law(setting, item, parse_prior));
        refuse_repeat(setting, seen, in.job.priors.back().label());
    }
}

void read_estimators(const Setting& setting, JobReading& in) {
    in.job.plan.estimators.clear();
    std::set<std::string> seen;
    for (const std::string& item : law_items(setting)) {
        if (item.starts_with(python_prefix) || fold_name(item) == "python") {
            Script script = script_of(setting, item, in);
            script.place = seen.size();
            refuse_repeat(setting, seen, script.function);
            in.job.plan.scripts.push_back(std::move(script));
            continue;
        }
        const Method method = named_kind(setting, item, methods());
        refuse_repeat(setting, seen, fold_name(item));
        in.job.plan.estimators.push_back(method);
        if (const std::optional<std::string> reason = job_refusal(method, in.job)) {
            if (in.given.contains(setting.key)) {
                setting.refuse(item, "is refused: " + *reason);
            }
            in.job.plan.estimators = {Method::pca, Method::oamp};
            return;
        }
    }
}

}  // namespace structpca
