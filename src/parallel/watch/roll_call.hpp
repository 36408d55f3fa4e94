#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace structpca {

/// Which ranks this one is waiting to hear from, and for how long each has been silent. The thread
/// that calls MPI keeps it up to date, and a Watchdog reads it. It knows no MPI and no clock.
///
/// A rank that expects itself promises that its own MPI thread will soon be back.
class RollCall {
  public:
    /// `hosts` has the host name of each rank.
    void introduce(int own_rank, std::vector<std::string> hosts);

    /// The rank has just been heard, or is waited for from now on.
    void expect(int rank);

    /// The same for a rank that may have long work to do first, so that its silence is no fault.
    void await(int rank);

    void excuse(int rank);
    void excuse_all();

    void advance(double seconds);

    /// Of the expected ranks.
    double longest_silence() const;

    /// Such as `rank 2 on node7 has been silent for 15 s`, about all that have been so for `least`
    /// seconds. Empty if none has.
    std::string complaint(double least) const;

    bool is_master() const;

    /// Whether this rank reports a silence: rank 0 does, and one other rank on each node.
    bool speaks() const;

    /// Tells the thread that calls MPI to end all ranks with an exit status, which is not 0.
    void abandon(int status) { abandoned_ = status; }
    int abandoned() const { return abandoned_; }

  private:
    struct Silence {
        double seconds = 0;
        bool is_fault = true;
    };

    std::string name(int rank) const;

    mutable std::mutex mutex_;
    int own_rank_ = 0;
    std::vector<std::string> hosts_;
    std::map<int, Silence> silences_;
    std::atomic<int> abandoned_ = 0;
};

}  // namespace structpca
