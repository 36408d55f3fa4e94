#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "job/grid.hpp"
#include "job/job_values.hpp"

namespace structpca {

/// What the value of a key looks like.
enum class ValueShape { numbers, names, single, yes_or_no };

/// How a key is typed, and what --help says of it.
struct KeySyntax {
    std::string name;
    ValueShape shape;
    std::string placeholder;  ///< What --help calls the value.
    std::string fallback;     ///< The default, as a user would type it; empty if there is none.
    std::string help;
    std::vector<std::string> choices{};  ///< The names that the value may use, up to any colon.
    std::vector<std::string> aliases{};
};

/// What a key does to the instance that a seed gives.
enum class Seeding {
    none,    ///< The signal and the noise's spectrum stay as they are.
    stream,  ///< Its value is part of the name of a trial's random stream.
    draw,    ///< The stream is the same, and something else is drawn from it.
};

/// How a key may differ in a job that continues a results file.
enum class Resuming {
    same,          ///< A job whose text leaves the key out has its default.
    same_if_used,  ///< A job whose text leaves the key out has no use for it.
    grows,
    free,
};

struct KeyEffects {
    Seeding seeding;
    Resuming resuming;
    Axis axis = Axis::trial;  ///< The one that grows.
};

struct JobReading;

/// All that the program knows of a key.
struct JobKey : KeySyntax {
    KeyEffects effects;

    /// Puts the setting in force into the job, where the keys before it are already.
    void (*read)(const Setting&, JobReading&);

    /// The canonical value; empty if the job's text leaves the key out, which means its default.
    std::string (*text)(const Job&);
};

/// In the order of the manual.
const std::vector<JobKey>& job_keys();

/// The key that a user means by `name`, in any case, or by an alias such as `lambda`; else null.
const JobKey* find_job_key(std::string_view name);

/// The settings in the bytes of a job file, under their keys' own names. Throws InputError.
std::vector<Setting> settings_from_text(const std::string& text, const std::string& origin);
std::vector<Setting> settings_from_file(const std::string& path);

/// Of two settings of a key, the later wins. `warnings` gains a line for each that has no effect.
/// Throws InputError.
Job job_from_settings(const std::vector<Setting>& settings, std::vector<std::string>& warnings,
                      const SpectrumReader& spectrum = read_spectrum,
                      const SourceReader& source = read_source);

}  // namespace structpca
