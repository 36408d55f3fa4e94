#pragma once

#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "parallel/watch/roll_call.hpp"
#include "parallel/watch/stop_request.hpp"

namespace structpca {

/// Ends a sweep early. `World::together` throws it on every rank alike.
class SweepEnded : public std::runtime_error {
  public:
    enum class Reason { failure, bad_input, stopped };

    SweepEnded(Reason reason, const std::string& message)
        : std::runtime_error(message), reason_(reason) {}

    Reason reason() const { return reason_; }

  private:
    Reason reason_;
};

/// Whether mpirun or srun started several processes. It needs no MPI call.
bool launched_with_others();

/// MPI_Abort, once the launcher has taken this rank's messages. MPICH's drops those that it has
/// not read when it hears of the abort.
void abort_all_ranks(int status);

/// How long to sleep between polls: an eighth of the time waited so far, within bounds. An answer
/// is then seen soon after it comes, and a long wait costs next to no CPU. MPI's own waits spin.
class Backoff {
  public:
    explicit Backoff(Seconds longest) : longest_(longest) {}

    void restart() { start_ = Clock::now(); }
    Seconds pause() const;

  private:
    Seconds longest_;
    Clock::time_point start_ = Clock::now();
};

/// The ranks of MPI_COMM_WORLD. Making one starts MPI, which one thread at a time may call. Errors
/// in MPI itself are fatal, as is its default. `together` and all that follow it are collective.
class World {
  public:
    /// Throws InputError in a process that its launcher failed to connect to the others. A
    /// Watchdog's roll call lets it watch this world's waits.
    explicit World(std::shared_ptr<RollCall> roll_call = std::make_shared<RollCall>());
    World(const World&) = delete;
    World& operator=(const World&) = delete;

    /// Finalises MPI, unless an exception is leaving this rank: the others may not be following.
    ~World();

    int rank() const { return rank_; }
    int size() const { return size_; }
    int ranks_on_node() const { return ranks_on_node_; }
    /// Those that may run on this rank's CPUs, itself included.
    int ranks_on_cpus() const { return ranks_on_cpus_; }
    bool is_master() const { return rank_ == 0; }
    const std::string& host() const { return host_; }
    RollCall& roll_call() const { return *roll_call_; }

    /// Says that this rank will soon call this again, or begin a collective of this class. It is
    /// also where a rank whose watchdog has given up aborts the job.
    void expect_progress() const;

    /// Polls and sleeps.
    void wait_until(const std::function<bool()>& ready) const;

    /// Runs `step` here, and sleeps until every rank has run its own. If any throws, all throw
    /// SweepEnded with the message of the lowest such rank.
    void together(const std::function<void()>& step) const;

    /// The text of the lowest rank whose text is not empty, on every rank.
    std::string first_text(std::string text) const;

    /// From rank 0.
    void broadcast(std::span<double> values) const;

    /// Replaces the values by their sums over the ranks, with the same bits on every rank. It
    /// spins on `meanwhile`, so the ranks should have just met.
    void sum(std::span<double> values, const std::function<void()>& meanwhile) const;

  private:
    int lowest_rank_with(bool flag) const;

    std::shared_ptr<RollCall> roll_call_;
    std::string host_;
    int rank_ = 0;
    int size_ = 1;
    int ranks_on_node_ = 1;
    int ranks_on_cpus_ = 1;
};

}  // namespace structpca
