// The table of job keys. A new key is a row here, and the member of Job that it fills.
#include <cstdlib>

#include "job/keys/reading.hpp"
#include "structpca/model/catalogue.hpp"

namespace structpca {
namespace {

constexpr Bounds thread_bounds{1, 1024};

template <class Rows>
std::vector<std::string> row_names(const Rows& rows) {
    std::vector<std::string> names(rows.size());
    std::transform(rows.begin(), rows.end(), names.begin(), [](auto& row) { return row.name; });
    return names;
}

std::string family_usages(const std::vector<Family>& families) {
    std::string usages;
    for (const Family& family : families) {
        usages += fmt::format("{}{}", usages.empty() ? "" : ", ", family.usage);
    }
    return usages;
}

template <class Kind>
std::string kind_name(std::span<const Named<Kind>> rows, Kind kind) {
    const auto is_it = [&](const Named<Kind>& row) { return row.kind == kind; };
    return std::string(std::find_if(rows.begin(), rows.end(), is_it)->name);
}

template <class Count>
std::string count_or(const std::optional<Count>& count, const char* word) {
    return count ? std::to_string(*count) : word;
}

template <Axis axis>
std::string listed_text(const Job& job) {
    const auto joined = [](const auto& values) {
        return fmt::format("{}", fmt::join(values, ", "));
    };
    return std::visit(joined, listed_values(job, axis));
}

std::string yes_or_no_text(bool answer) {
    return answer ? "yes" : "no";
}

/// A value such as `data:FILE`, with quotes round a path that would not read back without them.
std::string with_path(std::string_view prefix, const std::string& path, const char* special) {
    const bool plain = path.find_first_of(special) == std::string::npos;
    return fmt::format("{0}{1}{2}{1}", prefix, plain ? "" : "\"", path);
}

std::string basis_text(const Job& job) {
    return job.data ? with_path("data:", job.data->path, "#;,' \t")
                    : kind_name(basis_names(), job.plan.sampling.basis);
}

std::string noise_text(const AnyNoise& noise) {
    const std::string& label = label_of(noise);
    return label.starts_with(empirical_prefix)
               ? with_path(empirical_prefix, label.substr(empirical_prefix.size()), "#;,' \t{}")
               : label;
}

std::string noises_text(const Job& job) {
    std::vector<std::string> texts(job.noises.size());
    std::transform(job.noises.begin(), job.noises.end(), texts.begin(), noise_text);
    return fmt::format("{}", fmt::join(texts, ", "));
}

std::string estimators_text(const Job& job) {
    std::vector<std::string> texts = estimator_names(job.plan);
    for (const Script& script : job.plan.scripts) {
        texts[script.place] =
            with_path(python_prefix, script.path, "#;,' \t{}") + ":" + script.function;
    }
    return fmt::format("{}", fmt::join(texts, ", "));
}

/// A key that is one number, or else `word`.
template <auto member>
JobKey optional_number_key(const char* name, const char* word, const char* help) {
    return {
        {name, ValueShape::single, "NUMBER", word, help},
        {Seeding::none, Resuming::same},
        [](auto& setting, auto& in) {
            if (!says(setting, find_job_key(setting.key)->fallback)) {
                in.job.plan.*member = parse_number(setting, single_item(setting), {0, 1000});
            }
        },
        [](auto& job) { return job.plan.*member ? fmt::format("{}", *(job.plan.*member)) : ""; }};
}

std::vector<Family> job_noise_families() {
    std::vector<Family> families = noise_families();
    families.push_back({"empirical", "empirical:FILE"});
    const std::vector<Family> rectangular = rectangular_noise_families();
    families.insert(families.end(), rectangular.begin(), rectangular.end());
    return families;
}

void read_basis(const Setting& setting, JobReading& in) {
    const std::optional<std::string> path = data_path_of(setting);
    in.job.data = path ? std::optional(DataSource{*path}) : std::nullopt;
    in.job.plan.sampling.basis =
        path ? BasisKind::data : named_kind(setting, single_item(setting), basis_names());
}

template <class Value>
void set_for_data(const Setting& setting, JobReading& in, Value DataSource::*member, Value value) {
    if (in.job.data) {
        (*in.job.data).*member = value;
    } else {
        in.idle(setting.key, "basis", "the basis is not data:FILE");
    }
}

template <auto member>
JobKey data_count_key(const char* name, const char* help) {
    return {{name, ValueShape::single, "COUNT", "all", help},
            {Seeding::draw, Resuming::same_if_used},
            [](auto& setting, auto& in) {
                set_for_data(setting, in, member, count_of(setting, "all", size_bounds));
            },
            [](auto& job) { return job.data ? count_or((*job.data).*member, "all") : ""; }};
}

/// A key that picks a row of `names` for a member of Sampling.
template <auto member, auto names>
JobKey sampling_key(const char* name, const char* fallback, const char* help) {
    return {{name, ValueShape::single, "NAME", fallback, help, row_names(names())},
            {Seeding::draw, Resuming::same},
            [](auto& setting, auto& in) {
                in.job.plan.sampling.*member = named_kind(setting, single_item(setting), names());
            },
            [](auto& job) { return kind_name(names(), job.plan.sampling.*member); }};
}

/// A key that names one prior for one side, or `same`.
template <auto member, Side side>
JobKey prior_key(const char* name, Seeding seeding, const char* help) {
    return {{name, ValueShape::names, "NAME", "same", help, row_names(prior_families())},
            {seeding, Resuming::same},
            [](auto& setting, auto& in) {
                std::optional<Prior> prior = one_prior_of(setting);
                if (side == Side::row || in.job.rectangular()) {
                    in.job.plan.*member = std::move(prior);
                } else if (prior) {
                    in.idle(setting.key, "potential", "the noise is not rectangular");
                }
            },
            [](auto& job) { return job.plan.*member ? (job.plan.*member)->label() : ""; }};
}

void read_threads(const Setting& setting, JobReading& in) {
    // OpenMP reads a list, of which the first counts, and ignores what it cannot read.
    const char* variable = std::getenv("OMP_NUM_THREADS");
    const long threads = in.given.contains(setting.key) ? parse_integer(setting, thread_bounds)
                         : variable == nullptr          ? 1
                                                        : std::strtol(variable, nullptr, 10);
    in.job.threads = static_cast<int>(std::clamp(threads, 1L, std::lround(thread_bounds.most)));
}

std::vector<JobKey> make_job_keys() {
    using enum ValueShape;
    constexpr KeyEffects fixed{Seeding::none, Resuming::same};
    constexpr KeyEffects drawn{Seeding::draw, Resuming::same};
    constexpr KeyEffects free{Seeding::none, Resuming::free};
    const auto grid = [](Axis axis) { return KeyEffects{Seeding::stream, Resuming::grows, axis}; };
    const std::vector<Family> noises = job_noise_families();
    const std::vector<std::string> estimators = row_names(methods());
    // Keyboards give the micro sign, U+00B5, for mu.
    const std::vector<std::string> lambda{"lambda", "\u03bb", "\u039b"};
    const std::vector<std::string> mu{"\u03bc", "\u039c", "\u00b5"};
    const std::vector<std::string> starts{"spectral", "informed"};
    const std::vector<std::string> no_choices;
    return {
        {{"snr", numbers, "LIST", "",
          "signal-to-noise ratios, as a list or a range start:step:stop; also called lambda",
          no_choices, lambda},
         grid(Axis::snr),
         [](auto& setting, auto& in) {
             if (in.given.contains(setting.key)) {
                 in.job.snrs = parse_numbers(setting, {0, 1e4});
             }
         },
         listed_text<Axis::snr>},
        {{"potential", names, "LIST", "quartic",
          "noise laws: " + family_usages(noises) + "; also called noise", row_names(noises),
          std::vector<std::string>{"noise"}},
         grid(Axis::noise),
         read_noises,
         noises_text},
        // It is read and written with the noises.
        {{"mu", numbers, "LIST", "0",
          "the values of mu for a bare quartic, from 0 (pure quartic) to 1 (Wigner)", no_choices,
          mu},
         grid(Axis::noise),
         [](auto&, auto&) {},
         [](auto&) { return std::string(); }},
        {{"prior", names, "LIST", "rademacher", "signal laws: " + family_usages(prior_families()),
          row_names(prior_families())},
         grid(Axis::prior),
         read_priors,
         listed_text<Axis::prior>},
        {{"spikes", numbers, "LIST", "1", "several spikes, whose strengths are snr times these"},
         drawn,
         read_spikes,
         [](auto& job) { return fmt::format("{}", fmt::join(job.plan.spikes, ", ")); }},
        prior_key<&TrialPlan::column_prior, Side::column>(
            "column-prior", Seeding::stream,
            "with rectangular noise, the law of v, if not the prior"),
        {{"assumed-noise", names, "NAME", "same",
          "the noise law that the estimators are told, if not the true one", row_names(noises),
          std::vector<std::string>{"assumed-potential"}},
         fixed,
         read_assumed_noise,
         [](auto& job) {
             return job.plan.assumed_noise ? noise_text(*job.plan.assumed_noise) : "";
         }},
        prior_key<&TrialPlan::assumed_prior, Side::row>("assumed-prior", Seeding::none,
                                                        "likewise, the prior"),
        prior_key<&TrialPlan::assumed_column_prior, Side::column>(
            "assumed-column-prior", Seeding::none, "and the column-prior"),
        optional_number_key<&TrialPlan::assumed_snr>(
            "assumed-snr", "auto",
            "the multiple of the snr that they use, in place of the outlier's own"),
        // It is read with the noises.
        {{"smoothing", single, "NUMBER", fmt::format("{}", default_smoothing),
          "the standard deviation of the Wigner noise that smooths empirical:FILE"},
         {Seeding::draw, Resuming::same_if_used},
         [](auto& setting, auto& in) {
             parse_number(setting, single_item(setting), smoothing_bounds);
             if (in.job.spectra.empty()) {
                 in.idle(setting.key, "potential", "no noise is empirical:FILE");
             }
         },
         [](auto& job) { return job.spectra.empty() ? "" : fmt::format("{}", job.smoothing); }},
        {{"n", numbers, "LIST", "8000",
          "matrix sizes N, the rows of a rectangular one; 1e6 is accepted"},
         grid(Axis::n),
         [](auto& setting, auto& in) {
             if (!data_path_of(in["basis"]) || in.meant("n", "basis")) {
                 in.job.sizes = parse_integers(setting, size_bounds);
             }
         },
         listed_text<Axis::n>},
        {{"trials", single, "COUNT", "50", "trials for each noise, prior, N and snr"},
         {Seeding::none, Resuming::grows, Axis::trial},
         [](auto& setting, auto& in) {
             in.job.trials = parse_integer(setting, {1, 1e8});
         },
         [](auto& job) { return std::to_string(job.trials); }},
        {{"estimator", names, "LIST", "pca,fan,zhong,bamp,amp-ap",
          fmt::format("any of {}, or python:FILE:FUNCTION; the default becomes pca,oamp in a noise "
                      "that the others do not handle",
                      fmt::join(estimators, ", ")),
          estimators},
         fixed,
         read_estimators,
         estimators_text},
        {{"period", single, "COUNT", "auto",
          "AMP-AP's products per iteration; auto is the degree of V', or 3 if it has none"},
         fixed,
         [](auto& setting, auto& in) {
             in.job.plan.schedule.period = count_of(setting, "auto", {1, 100});
         },
         [](auto& job) { return count_or(job.plan.schedule.period, "auto"); }},
        {{"start", single, "NAME", "spectral",
          "spectral, or informed:E for a guess whose squared overlap with the signal is E", starts},
         fixed,
         read_start,
         [](auto& job) {
             const std::optional<double>& overlap = job.plan.schedule.informed;
             return overlap ? fmt::format("informed:{:.12g}", *overlap) : "spectral";
         }},
        {{"iterations", single, "COUNT", "10", "posterior means that an iterative estimator takes"},
         fixed,
         [](auto& setting, auto& in) {
             in.job.plan.schedule.iterations = static_cast<int>(parse_integer(setting, {1, 1000}));
         },
         [](auto& job) { return std::to_string(job.plan.schedule.iterations); }},
        optional_number_key<&TrialPlan::tolerance>(
            "tolerance", "none", "stop an estimator once its mean squared change is under this"),
        {{"basis", single, "NAME", "haar",
          "the noise's eigenvectors: haar, haar-dense (explicit Y), hadamard, or data:FILE (those "
          "of the covariance of FILE's columns; sets N)",
          row_names(basis_names())},
         drawn,
         read_basis,
         basis_text},
        {{"data-transpose", yes_or_no, "[yes|no]", "no", "transpose the table of data:FILE"},
         {Seeding::draw, Resuming::same_if_used},
         [](auto& setting, auto& in) {
             set_for_data(setting, in, &DataSource::transpose, yes_or_no_of(setting));
         },
         [](auto& job) { return job.data ? yes_or_no_text(job.data->transpose) : ""; }},
        data_count_key<&DataSource::rows>("data-rows", "then keep its first rows"),
        data_count_key<&DataSource::columns>("data-columns", "and its first columns"),
        sampling_key<&Sampling::spectrum, spectrum_names>(
            "spectrum", "iid",
            "the noise's eigenvalues: iid, quantile, or trace (the trace ensemble's own)"),
        sampling_key<&Sampling::signal, signal_names>(
            "signal", "exact", "exact (the prior's atoms in their exact proportions) or iid"),
        {{"precision", single, "NAME", "double",
          "of the vectors that a trial keeps: double or single", row_names(precision_names())},
         {Seeding::draw, Resuming::same},
         [](auto& setting, auto& in) {
             in.job.plan.sampling.precision =
                 named_kind(setting, single_item(setting), precision_names());
         },
         [](auto& job) {
             return std::string(job.plan.sampling.precision == Precision::single ? "single" : "");
         }},
        {{"store-eigenvalues", yes_or_no, "[yes|no]", "no", "store the eigenvalues of Y and J(Y)"},
         fixed,
         [](auto& setting, auto& in) { in.job.plan.store_eigenvalues = yes_or_no_of(setting); },
         [](auto& job) { return yes_or_no_text(job.plan.store_eigenvalues); }},
        {{"store-estimates", yes_or_no, "[yes|no]", "no",
          "store each trial's signal and estimates"},
         fixed,
         [](auto& setting, auto& in) { in.job.plan.store_estimates = yes_or_no_of(setting); },
         [](auto& job) { return std::string(job.plan.store_estimates ? "yes" : ""); }},
        {{"seed", single, "NUMBER", "1", "the seed of every random stream"},
         {Seeding::stream, Resuming::same},
         [](auto& setting, auto& in) {
             in.job.plan.sampling.seed = parse_integer(setting, {0, 1e19});
         },
         [](auto& job) { return std::to_string(job.plan.sampling.seed); }},
        {{"threads", single, "COUNT", "", "threads per rank (default: OMP_NUM_THREADS, else 1)"},
         free,
         read_threads,
         [](auto& job) { return std::to_string(job.threads); }},
        {{"walltime", single, "TIME", "none", "stop after 90s, 15m, 2h, 1-12:00:00 or the like"},
         free,
         [](auto& setting, auto& in) {
             in.job.walltime =
                 says(setting, "none") ? std::nullopt : std::optional(parse_duration(setting));
         },
         [](auto& job) { return job.walltime ? fmt::format("{:.12g}s", *job.walltime) : "none"; }},
    };
}

}  // namespace

const std::vector<JobKey>& job_keys() {
    static const std::vector<JobKey> keys = make_job_keys();
    return keys;
}

const JobKey* find_job_key(std::string_view name) {
    const std::string folded = fold_name(name);
    const auto key = std::find_if(job_keys().begin(), job_keys().end(), [&](const JobKey& row) {
        return row.name == folded || std::count(row.aliases.begin(), row.aliases.end(), folded) > 0;
    });
    return key == job_keys().end() ? nullptr : &*key;
}

}  // namespace structpca
