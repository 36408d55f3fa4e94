// What the rows of the table of keys read their values with. Everything throws InputError.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include "job/job_keys.hpp"

namespace structpca {

constexpr Bounds size_bounds{2, 1e9};
constexpr Bounds smoothing_bounds{0.001, 0.999};
constexpr std::string_view empirical_prefix = "empirical:";
constexpr std::string_view python_prefix = "python:";

/// A job while its keys are read, and the setting in force for each: the last given, or its
/// default.
struct JobReading {
    Job job;
    std::vector<std::string>& warnings;
    const SpectrumReader& spectrum;
    const SourceReader& source;
    std::map<std::string, Setting> settings{};
    std::set<std::string> given{};
    bool mu_used = false;

    const Setting& operator[](const std::string& key) const { return settings.at(key); }

    /// Whether `key` was given, unless in a job file under which a flag has changed `cause`: the
    /// file then sets it for another case.
    bool meant(const std::string& key, const std::string& cause) const;

    /// Warns that `key` has no effect, if it was meant.
    void idle(const std::string& key, const std::string& cause, std::string_view reason);
};

/// Says why `item` is none of the key's choices.
[[noreturn]] void refuse_name(const Setting& setting, const std::string& item);

template <class Rows>
auto named_kind(const Setting& setting, const std::string& item, const Rows& rows) {
    for (const auto& row : rows) {
        if (row.name == fold_name(item)) {
            return row.kind;
        }
    }
    refuse_name(setting, item);
}

bool says(const Setting& setting, std::string_view word);
bool yes_or_no_of(const Setting& setting);

/// A whole number, or empty for `word`.
std::optional<std::int64_t> count_of(const Setting& setting, std::string_view word,
                                     const Bounds& bounds);

/// A typed path, with `~/` expanded. Refuses one that a job's text could not hold.
std::string checked_path(const Setting& setting, std::string path);

/// The FILE of `data:FILE`, as it was typed; empty for another basis.
std::optional<std::string> data_path_of(const Setting& setting);

/// The items of a list of laws, with one for each value of a range or list in braces. An
/// `empirical:` or a `python:` has its prefix in lower case, and its FILE as it was typed.
std::vector<std::string> law_items(const Setting& setting);

/// Empty for `same`.
std::optional<Prior> one_prior_of(const Setting& setting);

/// From `python:FILE:FUNCTION`, without its place.
Script script_of(const Setting& setting, const std::string& item, JobReading& in);

/// Once every key is read.
void check_spikes(const JobReading& in);

void read_spikes(const Setting& setting, JobReading& in);
void read_assumed_noise(const Setting& setting, JobReading& in);
void read_noises(const Setting& setting, JobReading& in);
void read_priors(const Setting& setting, JobReading& in);
void read_estimators(const Setting& setting, JobReading& in);
void read_start(const Setting& setting, JobReading& in);

}  // namespace structpca
