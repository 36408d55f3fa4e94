#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <thread>
#include <vector>

#include "parallel/watch/stop_request.hpp"
#include "support/task.hpp"

namespace structpca {

/// Does a rank's tasks on a thread of their own, and has their rows written from the calling
/// thread, which stays free to answer messages and signals however long a task takes.
class Runner {
  public:
    using Compute = std::function<std::vector<double>(TaskKind, std::int64_t)>;
    using Write = std::function<void(const Rows&)>;

    /// `compute` must own what it refers to.
    Runner(Compute compute, Write write);
    Runner(const Runner&) = delete;
    Runner& operator=(const Runner&) = delete;

    /// A task cannot be interrupted, so one in progress is left running. The process must then end
    /// by std::_Exit, since the clean-up at exit would pull the libraries from under it.
    ~Runner();

    /// Needs the runner to be idle.
    void start(const Work& batch);
    bool idle() const;

    /// Returns once the runner is idle, or after so long.
    void wait(Seconds longest) const;

    /// Writes the finished rows, and returns their amount.
    Tally save();

    /// The same, unless the last write was too recent: tiny tasks are written many at a time.
    Tally save_if_due();

    /// The first exception from a task or a write. No task starts after it.
    std::exception_ptr failure() const;

  private:
    struct Shared;

    std::shared_ptr<Shared> shared_;
    Write write_;
    Clock::time_point next_save_ = Clock::now();
    std::thread thread_;
};

}  // namespace structpca
