#include "parallel/team_run.hpp"

#include <fmt/format.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <new>
#include <optional>
#include <string>
#include <vector>

#include "parallel/watch/pulse.hpp"
#include "parallel/watch/watchdog.hpp"
#include "support/input_error.hpp"
#include "support/memory.hpp"
#include "support/pipe.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

constexpr int team_failure_status = 1;
constexpr int team_refusal_status = 2;

/// A team has nothing to save, so it ends as soon as a rank has missed a dozen greetings.
constexpr Watchdog::Terms team_terms{
    .patience = 25, .master_grace = 0, .worker_grace = 0, .status = team_failure_status};

/// How long a rank that has failed waits for the others, so that a common error is told once.
constexpr Seconds failure_wait{10};

/// What a rank brings to a meeting.
struct Standing {
    static constexpr std::int64_t finished = -1;

    std::int64_t values = finished;  ///< How many it has come to sum.
    std::int64_t status = 0;         ///< Not 0 if it has failed.
    std::size_t error_hash = 0;

    bool operator==(const Standing&) const = default;
};

/// Unwinds the work of a rank when another cannot go on. No handler of errors takes it.
struct TeamBroken {};

/// The ranks meet before each sum and at the end. The first meeting at which they do not all
/// come for the same sum is the last.
class Meetings {
  public:
    explicit Meetings(const World& world) : world_(world), pulse_(world), all_(world.size()) {}

    void sum(std::span<double> values) {
        const std::unique_lock lock = pulse_.take_over();
        if (!over_) {
            meet({std::ssize(values)}, {});
        }
        if (over_) {
            throw TeamBroken();
        }
        world_.sum(values, [&] { pulse_.beat(); });
    }

    /// Takes this rank's status and error, has one rank tell an error, and returns the team's.
    int conclude(int status, const std::string& error) {
        const std::unique_lock lock = pulse_.take_over();
        if (!over_) {
            meet({Standing::finished, status, std::hash<std::string>()(error)}, error);
        }
        const auto failed = std::find_if(all_.begin(), all_.end(),
                                         [](const Standing& one) { return one.status != 0; });
        if (failed != all_.end()) {
            if (failed - all_.begin() == world_.rank()) {
                tell_error(first_to_differ() == world_.size() ? error : with_name(error));
            }
            return static_cast<int>(failed->status);
        }
        if (first_to_differ() == world_.rank()) {
            tell_error(with_name("its computation has parted from that of rank 0"));
        }
        return first_to_differ() == world_.size() ? 0 : team_failure_status;
    }

  private:
    void meet(const Standing& own, const std::string& error) {
        MPI_Request request = MPI_REQUEST_NULL;
        MPI_Iallgather(&own, sizeof own, MPI_BYTE, all_.data(), sizeof own, MPI_BYTE,
                       MPI_COMM_WORLD, &request);
        world_.wait_until([&, arrival = Clock::now()] {
            pulse_.beat();
            if (own.status != 0 && Clock::now() - arrival > failure_wait) {
                tell_error(with_name(error));
                abort_all_ranks(static_cast<int>(own.status));
            }
            return requests_are_complete({&request, 1});
        });
        over_ = own.values == Standing::finished || first_to_differ() < world_.size();
    }

    /// From rank 0; the team's size if none does.
    int first_to_differ() const {
        const auto differs = [&](const Standing& one) { return one != all_.front(); };
        return static_cast<int>(std::find_if(all_.begin(), all_.end(), differs) - all_.begin());
    }

    std::string with_name(const std::string& error) const {
        return fmt::format("rank {} on {}: {}", world_.rank(), world_.host(), error);
    }

    /// The launcher must have the message before any rank's exit status.
    static void tell_error(const std::string& text) {
        tell("error: " + text);
        wait_until_read(STDERR_FILENO, Seconds(1));
    }

    const World& world_;
    Pulse pulse_;
    std::vector<Standing> all_;
    bool over_ = false;
};

}  // namespace

int run_as_team(const std::function<void(const TeamRank&)>& work) {
    StopRequest stop(StopRequest::Signals::untouched);
    const Watchdog watchdog(
        stop,
        [](const std::string& how) {
            tell(fmt::format("error: {}; STRUCTPCA_SILENCE sets the seconds to wait", how));
        },
        team_terms);
    const World world(watchdog.roll_call());
    share_node_memory(world.ranks_on_node());
    Meetings meetings(world);
    try {
        // No rank may take memory before all have seen how much there is.
        meetings.sum({});
        work({world.rank(), world.size(), world.ranks_on_cpus(),
              [&](std::span<double> values) { meetings.sum(values); }});
    } catch (const TeamBroken&) {
        return meetings.conclude(0, {});
    } catch (const InputError& error) {
        return meetings.conclude(team_refusal_status, error.what());
    } catch (const std::bad_alloc&) {
        return meetings.conclude(team_failure_status, "out of memory");
    } catch (const std::exception& error) {
        return meetings.conclude(team_failure_status, error.what());
    }
    return meetings.conclude(0, {});
}

}  // namespace structpca
