#pragma once

#include <map>
#include <mutex>

#include "sweep/scripts/python_process.hpp"
#include "sweep/tasks/problem.hpp"

namespace structpca {

/// Runs a rank's scripts, each in a Python process that lasts until it crashes. One thread runs
/// them.
class ScriptHost {
  public:
    /// With `tells`, a script's first failure is a warning at once.
    ScriptHost(int threads, bool tells) : threads_(threads), tells_(tells) {}

    /// Throws InputError if no Python can load the script.
    void load(const Script& script);

    /// As a `ScriptRunner`. `trial` names the trial in a warning.
    ScriptEnd run(const Script& script, Problem& problem, const EstimateTaker& take,
                  const std::string& trial);

    /// The warning for that script, or nothing. Any thread may ask.
    std::string first_failure(const Script& script) const;

  private:
    int threads_;
    bool tells_;
    std::map<std::string, std::unique_ptr<PythonProcess>> processes_;
    mutable std::mutex mutex_;
    std::map<std::string, std::string> failures_;
};

}  // namespace structpca
