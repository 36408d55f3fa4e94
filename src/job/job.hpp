#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "job/trial_plan.hpp"

namespace structpca {

/// The table behind `basis = data:FILE`, and the part of it to use.
struct DataSource {
    std::string path;
    bool transpose = false;
    std::optional<std::int64_t> rows{};     ///< Keep the first so many, after transposing.
    std::optional<std::int64_t> columns{};  ///< Likewise.
};

/// A sweep, checked and typed. Its grid is noises x priors x sizes x snrs x trials.
struct Job {
    std::vector<AnyNoise> noises;  ///< All symmetric, or all rectangular.
    std::vector<Prior> priors;
    std::vector<std::int64_t> sizes;  ///< With a data basis: empty until the table is read.
    std::vector<double> snrs;
    std::int64_t trials = 50;
    TrialPlan plan;
    std::optional<DataSource> data;
    int threads = 1;
    std::optional<double> walltime;  ///< Seconds.

    /// The eigenvalues behind each `empirical:FILE`, by FILE, in increasing order.
    std::map<std::string, std::vector<double>> spectra;
    double smoothing = default_smoothing;

    bool rectangular() const { return std::holds_alternative<RectangularNoise>(noises.front()); }
};

/// Gives the eigenvalues that `empirical:FILE` means, from FILE, and may add to the warnings.
using SpectrumReader =
    std::function<std::vector<double>(const std::string&, std::vector<std::string>&)>;

/// The reader of the file itself: a list of values, or a symmetric matrix. Throws InputError.
std::vector<double> read_spectrum(const std::string& path, std::vector<std::string>& warnings);

/// A reader that opens no file, and knows these spectra. They must outlive it.
SpectrumReader known_spectra(const std::map<std::string, std::vector<double>>& spectra);

/// Gives the text that `python:FILE:FUNCTION` means, from FILE.
using SourceReader = std::function<std::string(const std::string&)>;
using Sources = std::map<std::string, std::string>;

/// The reader of the file itself. Throws InputError.
std::string read_source(const std::string& path);

/// A reader that opens no file.
SourceReader known_sources(Sources sources);

/// Those of the job's scripts, by FILE.
Sources sources_of(const Job& job);

/// The canonical job file, which `job_from_text` reads back to the same job.
std::string job_text(const Job& job);

/// Reads the text of a job file; `origin` names it in messages. Throws InputError.
Job job_from_text(const std::string& text, const std::string& origin,
                  const SpectrumReader& spectrum = read_spectrum,
                  const SourceReader& source = read_source);

/// The job as bytes that hold its spectra and sources too, for a process that may not reach their
/// files.
std::string job_message(const Job& job);
Job job_from_message(std::string_view message);

}  // namespace structpca
