#pragma once

#include <atomic>
#include <limits>
#include <optional>
#include <string>

#include "support/clock.hpp"

namespace structpca {

enum class StopCause { none, walltime, user_signal, termination, interrupt, failure, silence };

/// The exit status of a run that has stopped and can be resumed.
constexpr int stopped_status = 3;

/// Such as `SIGTERM`.
std::string stop_cause_name(StopCause cause);

/// Watches for the reasons to end a sweep early. Making one starts the clock, and turns SIGUSR1,
/// SIGTERM and SIGINT into requests for the rest of the process's life. A second SIGINT kills.
/// Any thread may use it.
class StopRequest {
  public:
    enum class Signals { requests, untouched };

    explicit StopRequest(Signals signals = Signals::requests);

    void set_walltime(std::optional<double> seconds) { walltime_ = seconds.value_or(never); }

    /// Adds a reason, unless there is one already.
    void request(StopCause cause);

    double elapsed() const { return Seconds(Clock::now() - start_).count(); }
    StopCause cause() const;

  private:
    static constexpr double never = std::numeric_limits<double>::infinity();

    Clock::time_point start_ = Clock::now();
    std::atomic<double> walltime_ = never;
    std::atomic<StopCause> requested_ = StopCause::none;
};

}  // namespace structpca
