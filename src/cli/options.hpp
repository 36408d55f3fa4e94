#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "job/job.hpp"
#include "job/job_values.hpp"

namespace structpca {

/// One of a subcommand's own options.
struct Option {
    std::string name;   ///< Without dashes. `output,o` also allows `-o`.
    std::string value;  ///< What --help calls its value, such as `FILE`. Empty for a switch.
    std::string help;
    bool repeats = false;  ///< Whether it may be given several times.
};

inline constexpr std::size_t any_number = SIZE_MAX;

/// What a subcommand accepts, and what its --help says.
struct Command {
    std::string name;
    std::string usage;  ///< What follows the name, such as `[JOB] [--key value ...] --output F.h5`.
    std::string description;
    std::vector<Option> options{};

    /// The name of the one word that it needs besides options, such as `MATRIX`, if it needs one.
    std::string operand{};

    /// Whether it takes a job file, and every job key as a flag. The file is then the operand.
    bool takes_job = false;

    /// The job keys that --help lists; all of them if this is empty.
    std::vector<std::string> listed_keys{};

    std::vector<std::string> examples{};  ///< Whole command lines.

    std::size_t most_operands = 1;
};

/// The words given to a subcommand. Every function throws InputError for what it refuses.
class CommandLine {
  public:
    /// Empty if the words ask for --help, which has then been printed.
    static std::optional<CommandLine> parse(const Command& command, const Arguments& arguments);

    /// Whether the option, or the job key, was given as a flag.
    bool has(const std::string& option) const;

    std::optional<std::string> text(const std::string& option) const;
    const std::vector<std::string>& texts(const std::string& option) const;  ///< At least one.
    std::string required(const std::string& option) const;

    /// A finite number in [least, most].
    std::optional<double> number(const std::string& option, double least, double most) const;

    /// A whole number in [least, most]; `1e6` is one.
    std::optional<std::int64_t> integer(const std::string& option, std::int64_t least,
                                        std::int64_t most) const;

    /// Empty only for a job file that was not given.
    std::string operand() const { return operands_.empty() ? "" : operands_.front(); }

    const std::vector<std::string>& operands() const { return operands_; }

    /// Reads the job file, if there is one, and lets the flags override it. It also reads the
    /// files of `empirical:` noises, and refuses an --output that is one of the job's inputs.
    Job job() const { return job(job_settings()); }

    /// The same in two steps, of which the first is quick. A job file may be a pipe, to read once.
    std::vector<Setting> job_settings() const;
    Job job(const std::vector<Setting>& settings) const;

  private:
    std::string command_;
    std::vector<std::string> operands_;
    std::map<std::string, std::vector<std::string>> values_;
};

/// False in all but the first of the processes that mpirun or srun started. It needs no MPI call.
bool is_first_process();

}  // namespace structpca
