#include "sweep/scripts/script_host.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "support/input_error.hpp"
#include "support/memory.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

std::string without_line_end(std::string text) {
    return text.erase(text.find_last_not_of('\n') + 1);
}

/// The first python3 on the path is not always the one that has NumPy.
std::unique_ptr<PythonProcess> start_python(int threads) {
    const char* named = std::getenv("STRUCTPCA_PYTHON");
    std::string causes;
    for (const char* python :
         named != nullptr ? std::vector{named} : std::vector{"python3", "/usr/bin/python3"}) {
        try {
            auto process = std::make_unique<PythonProcess>(python, threads);
            process->receive();
            return process;
        } catch (const ProcessLost& error) {
            causes += fmt::format("\n  {}: {}", python, without_line_end(error.what()));
        }
    }
    throw InputError(
        "an estimator in Python needs Python 3.10 with NumPy; name one in STRUCTPCA_PYTHON" +
        causes);
}

/// The program's side of one call of a script's function.
class ScriptCall {
  public:
    ScriptCall(PythonProcess& python, Problem& problem) : python_(python), problem_(problem) {}

    /// Answers questions until another message comes, and returns its word.
    // NOLINTNEXTLINE(misc-no-recursion): a function of Y may itself ask for phi.
    std::string serve() {
        const ManyValues function = [this](const Vector& places) {
            python_.send("evaluate", places);
            serve();
            return python_.numbers();
        };
        for (;;) {
            std::string word = python_.receive();
            if (!word.starts_with('?')) {
                return word;
            }
            const std::string question = word.substr(1);
            Vector numbers = python_.numbers();
            try {
                make_room(problem_.basis_changes(question, numbers.size()));
                python_.send("answer", problem_.answer(question, std::move(numbers), function));
            } catch (const std::logic_error& error) {
                python_.send("refusal", std::string_view(error.what()));
            } catch (const InputError& error) {
                python_.send("refusal", std::string_view(error.what()));
            }
        }
    }

  private:
    /// A lazy basis keeps two vectors for each change, so an endless script would exhaust the rank.
    void make_room(Index changes) {
        if ((changes_ += changes) > checked_changes_) {
            require_memory(
                48.0 * static_cast<double>(problem_.size() * std::min(changes_, problem_.size())),
                "keeping every vector that Y has multiplied");
            checked_changes_ = 2 * changes_;
        }
    }

    PythonProcess& python_;
    Problem& problem_;
    Index changes_ = 0;
    Index checked_changes_ = 64;
};

}  // namespace

void ScriptHost::load(const Script& script) {
    std::unique_ptr<PythonProcess>& known = processes_[script.function];
    if (known) {
        return;
    }
    auto python = start_python(threads_);
    std::string cause;
    try {
        python->send("load", fmt::format("{1}{0}{2}{0}{3}", '\0', script.function, script.path,
                                         script.source));
        if (python->receive() == "ready") {
            known = std::move(python);
            return;
        }
        cause = python->text();
    } catch (const ProcessLost& error) {
        cause = error.what();
    }
    throw InputError(fmt::format("cannot load {} from {}:\n{}", script.function, script.path,
                                 without_line_end(cause)));
}

ScriptEnd ScriptHost::run(const Script& script, Problem& problem, const EstimateTaker& take,
                          const std::string& trial) {
    load(script);
    PythonProcess& python = *processes_[script.function];
    std::string cause;
    try {
        python.send("run");
        ScriptCall call(python, problem);
        std::string word;
        while ((word = call.serve()) == "estimate") {
            python.send(take(python.numbers()) ? "more" : "enough");
        }
        if (word != "error") {
            return word == "returned" ? ScriptEnd::returned : ScriptEnd::yielded;
        }
        cause = python.text();
    } catch (const ProcessLost& error) {
        cause = error.what();
        processes_.erase(script.function);
    }
    const std::string warning = fmt::format(
        "{} failed in {}. Such trials are flagged, and count as the estimate 0; only this one is "
        "shown.\n{}",
        script.function, trial, without_line_end(cause));
    const std::scoped_lock lock(mutex_);
    if (failures_.try_emplace(script.function, warning).second && tells_) {
        warn(warning);
    }
    return ScriptEnd::failed;
}

std::string ScriptHost::first_failure(const Script& script) const {
    const std::scoped_lock lock(mutex_);
    return failures_.contains(script.function) ? failures_.at(script.function) : "";
}

}  // namespace structpca
