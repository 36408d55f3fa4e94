#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "parallel/watch/roll_call.hpp"
#include "parallel/watch/stop_request.hpp"

namespace structpca {

/// Bounds every wait of a rank, from a thread of its own that calls neither MPI nor HDF5.
///
/// A rank of the roll call that stays silent for STRUCTPCA_SILENCE seconds becomes a reason to
/// stop. If any stop is not over after a short grace, the watchdog reports who is silent, creates
/// the file that STRUCTPCA_STALL_FILE names, and ends the process with an exit status.
class Watchdog {
  public:
    /// Gets a text such as `stopped by the walltime, and rank 2 on node7 has been silent for 15 s`.
    using Report = std::function<void(const std::string&)>;

    /// The times are in seconds.
    struct Terms {
        double patience;  ///< Unless STRUCTPCA_SILENCE is set.
        double master_grace;
        double worker_grace;
        int status;
    };

    /// The patience is far more than a loaded parallel file system holds a write up. Rank 0 knows
    /// best who is silent, so it gives up first; but so little sooner that none then blames it.
    static constexpr Terms sweep_terms{300, 15, 19, stopped_status};

    /// Throws InputError for a bad STRUCTPCA_SILENCE.
    Watchdog(StopRequest& stop, Report report, const Terms& terms = sweep_terms);
    Watchdog(const Watchdog&) = delete;
    Watchdog& operator=(const Watchdog&) = delete;
    ~Watchdog();

    /// For the World that is to be watched.
    const std::shared_ptr<RollCall>& roll_call() const { return roll_call_; }

  private:
    void watch();
    [[noreturn]] void give_up() const;

    StopRequest& stop_;
    Report report_;
    Terms terms_;
    std::string stall_file_;
    std::shared_ptr<RollCall> roll_call_ = std::make_shared<RollCall>();
    std::mutex mutex_;
    std::condition_variable woken_;
    bool quit_ = false;
    std::thread thread_;
};

}  // namespace structpca
