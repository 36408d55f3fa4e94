#include "parallel/world.hpp"

#include <fmt/format.h>
#include <mpi.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <new>
#include <thread>
#include <utility>

#include "parallel/mailbox.hpp"
#include "parallel/mpi_start.hpp"
#include "support/input_error.hpp"
#include "support/pipe.hpp"

namespace structpca {
namespace {

/// The Mailbox has tag 1.
constexpr int meeting_tag = 2;

/// The variable in which a launcher says how many processes it started, and that number.
std::pair<const char*, long> launcher_count() {
    for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
        if (const char* value = std::getenv(name)) {
            return {name, std::strtol(value, nullptr, 10)};
        }
    }
    return {"", 1};
}

/// What is wrong with a world of one, if the launcher started several processes; else empty.
std::string complaint_about_launch() {
    const auto [name, started] = launcher_count();
    if (started <= 1) {
        return {};
    }
    return fmt::format(
        "{} = {}, but MPI connects each process to no other; start them with srun --mpi=pmix, "
        "or with the mpirun of the MPI that structpca was built with",
        name, started);
}

std::vector<std::string> host_of_each_rank(int ranks) {
    using Name = std::array<char, MPI_MAX_PROCESSOR_NAME>;
    Name own{};
    int length = 0;
    MPI_Get_processor_name(own.data(), &length);
    std::vector<Name> names(ranks);
    MPI_Allgather(&own, sizeof(Name), MPI_CHAR, names.data(), sizeof(Name), MPI_CHAR,
                  MPI_COMM_WORLD);
    std::vector<std::string> hosts(ranks);
    std::transform(names.begin(), names.end(), hosts.begin(),
                   [](const Name& name) { return name.data(); });
    return hosts;
}

/// The most ranks of the node whose affinity masks hold any one of this rank's CPUs.
int ranks_on_own_cpus(MPI_Comm node) {
    cpu_set_t mask;
    const bool known = sched_getaffinity(0, sizeof mask, &mask) == 0;
    std::array<int, CPU_SETSIZE> own{};
    for (std::size_t cpu = 0; cpu < own.size(); ++cpu) {
        own[cpu] = !known || CPU_ISSET(cpu, &mask) ? 1 : 0;
    }
    std::array<int, CPU_SETSIZE> all{};
    MPI_Allreduce(own.data(), all.data(), CPU_SETSIZE, MPI_INT, MPI_SUM, node);
    int most = 1;
    for (std::size_t cpu = 0; cpu < own.size(); ++cpu) {
        most = std::max(most, own[cpu] * all[cpu]);
    }
    return most;
}

/// MPI's counts are ints.
void in_mpi_pieces(std::span<double> values, const std::function<void(double*, int)>& transfer) {
    constexpr std::size_t piece = 1 << 26;
    for (std::size_t done = 0; done < values.size(); done += piece) {
        transfer(&values[done], static_cast<int>(std::min(piece, values.size() - done)));
    }
}

void abort_if_abandoned(const RollCall& roll_call) {
    if (const int status = roll_call.abandoned(); status != 0) {
        abort_all_ranks(status);
    }
}

}  // namespace

bool launched_with_others() {
    return launcher_count().second > 1;
}

void abort_all_ranks(int status) {
    // Half of what the watchdog allows for an abort.
    wait_until_read(STDERR_FILENO, Seconds(1));
    MPI_Abort(MPI_COMM_WORLD, status);
}

Seconds Backoff::pause() const {
    return std::clamp(Seconds(Clock::now() - start_) / 8, Seconds(20e-6), longest_);
}

World::World(std::shared_ptr<RollCall> roll_call) : roll_call_(std::move(roll_call)) {
    roll_call_->expect(rank_);
    start_mpi();
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    if (const std::string complaint = complaint_about_launch(); size_ == 1 && !complaint.empty()) {
        MPI_Finalize();
        throw InputError(complaint);
    }
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &ranks_on_node_);
    ranks_on_cpus_ = ranks_on_own_cpus(node);
    MPI_Comm_free(&node);
    std::vector<std::string> hosts = host_of_each_rank(size_);
    host_ = hosts[rank_];
    roll_call_->introduce(rank_, std::move(hosts));
}

World::~World() {
    if (std::uncaught_exceptions() == 0) {
        expect_progress();
        MPI_Finalize();
    }
}

void World::expect_progress() const {
    abort_if_abandoned(*roll_call_);
    roll_call_->expect(rank_);
}

void World::wait_until(const std::function<bool()>& ready) const {
    roll_call_->excuse(rank_);
    for (const Backoff backoff(Seconds(0.01)); !ready();) {
        abort_if_abandoned(*roll_call_);
        std::this_thread::sleep_for(backoff.pause());
    }
}

/// Every rank reports to rank 0, which can therefore tell who is missing, as a reduction could not.
int World::lowest_rank_with(bool flag) const {
    const int own = flag ? rank_ : size_;
    int lowest = own;
    std::vector<MPI_Request> requests(is_master() ? size_ - 1 : 2, MPI_REQUEST_NULL);
    if (is_master()) {
        for (int rank = 1; rank < size_; ++rank) {
            roll_call_->expect(rank);
        }
        for (int missing = size_ - 1; missing > 0; --missing) {
            int theirs = size_;
            int arrived = 0;
            MPI_Status status;
            MPI_Irecv(&theirs, 1, MPI_INT, MPI_ANY_SOURCE, meeting_tag, MPI_COMM_WORLD,
                      requests.data());
            wait_until([&] {
                MPI_Test(requests.data(), &arrived, &status);
                return arrived != 0;
            });
            roll_call_->excuse(status.MPI_SOURCE);
            lowest = std::min(lowest, theirs);
        }
        for (int rank = 1; rank < size_; ++rank) {
            MPI_Isend(&lowest, 1, MPI_INT, rank, meeting_tag, MPI_COMM_WORLD, &requests[rank - 1]);
        }
    } else {
        roll_call_->await(0);
        MPI_Isend(&own, 1, MPI_INT, 0, meeting_tag, MPI_COMM_WORLD, &requests[0]);
        MPI_Irecv(&lowest, 1, MPI_INT, 0, meeting_tag, MPI_COMM_WORLD, &requests[1]);
    }
    wait_until([&] { return requests_are_complete(requests); });
    roll_call_->excuse_all();
    return lowest;
}

std::string World::first_text(std::string text) const {
    const int speaker = lowest_rank_with(!text.empty());
    if (speaker == size_) {
        return {};
    }
    expect_progress();
    int length = static_cast<int>(text.size());
    MPI_Bcast(&length, 1, MPI_INT, speaker, MPI_COMM_WORLD);
    text.resize(length);
    MPI_Bcast(text.data(), length, MPI_CHAR, speaker, MPI_COMM_WORLD);
    roll_call_->excuse(rank_);
    return text;
}

void World::together(const std::function<void()>& step) const {
    // The reason travels as the first byte of the message.
    std::string report;
    const auto note = [&](SweepEnded::Reason reason, std::string_view message) {
        report = static_cast<char>(reason) + std::string(message);
    };
    const std::string where = is_master() ? "" : fmt::format("rank {}: ", rank_);
    try {
        step();
    } catch (const SweepEnded& end) {
        note(end.reason(), end.what());
    } catch (const InputError& error) {
        note(SweepEnded::Reason::bad_input, where + error.what());
    } catch (const std::bad_alloc&) {
        note(SweepEnded::Reason::failure, where + "out of memory");
    } catch (const std::exception& error) {
        note(SweepEnded::Reason::failure, where + error.what());
    }
    report = first_text(report);
    if (!report.empty()) {
        throw SweepEnded(static_cast<SweepEnded::Reason>(report.front()), report.substr(1));
    }
}

void World::broadcast(std::span<double> values) const {
    expect_progress();
    in_mpi_pieces(values, [](double* piece, int count) {
        MPI_Bcast(piece, count, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    });
    roll_call_->excuse(rank_);
}

void World::sum(std::span<double> values, const std::function<void()>& meanwhile) const {
    MPI_Request request = MPI_REQUEST_NULL;
    // A transfer advances only inside MPI's calls, so this wait does not sleep.
    const auto complete = [&] {
        while (!requests_are_complete({&request, 1})) {
            meanwhile();
            std::this_thread::yield();
        }
    };
    // MPI only advises that an all-reduce give every rank the same bits.
    in_mpi_pieces(values, [&](double* piece, int count) {
        MPI_Ireduce(is_master() ? MPI_IN_PLACE : piece, is_master() ? piece : nullptr, count,
                    MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD, &request);
        complete();
        MPI_Ibcast(piece, count, MPI_DOUBLE, 0, MPI_COMM_WORLD, &request);
        complete();
    });
}

}  // namespace structpca
