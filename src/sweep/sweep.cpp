#include "sweep/sweep.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <atomic>
#include <future>
#include <limits>
#include <new>

#include "io/output/output.hpp"
#include "io/output/writer_lock.hpp"
#include "job/data_table.hpp"
#include "job/start_warning.hpp"
#include "parallel/dispatch.hpp"
#include "parallel/start_thread.hpp"
#include "results/results_file.hpp"
#include "structpca/model/data_basis.hpp"
#include "structpca/numerics/threads.hpp"
#include "support/blas.hpp"
#include "support/progress.hpp"
#include "support/threads.hpp"
#include "support/wording.hpp"
#include "sweep/one_file.hpp"
#include "sweep/resources.hpp"
#include "sweep/scripts/script_host.hpp"
#include "sweep/tasks/workload.hpp"

namespace structpca {
namespace {

/// A stop lets the set-up go on for this long, so that a short one still leaves a results file.
constexpr double set_up_grace_seconds = 0.5;

/// No walltime ends the set-up sooner: a busy disk takes seconds to sync even a small file.
constexpr double least_set_up_seconds = 3;

/// Differs for a file that has taken another's name. 0 if there is no file.
ino_t file_identity(const std::filesystem::path& path) {
    struct stat status {};
    return stat(path.c_str(), &status) == 0 ? status.st_ino : 0;
}

/// One rank's way through a sweep. Each step that can fail runs in `World::together`.
class Sweep {
  public:
    Sweep(const World& world, StopRequest& stop) : world_(world), stop_(stop) {}

    void run(const std::function<SweepOrder()>& read_order) {
        on_master([&] { read_input(read_order); });
        share_order();
        on_master([&] { prepare_file(); });
        if (!world_.first_text(pending_.empty() ? "" : "work remains").empty()) {
            require_one_file(world_, path_);
            share_data_basis();
            work_on_file();
        }
        on_master([&] { report_end(); });
    }

  private:
    void on_master(const std::function<void()>& step) const {
        world_.together([&] {
            if (world_.is_master()) {
                step();
            }
        });
    }

    void checkpoint(std::string_view phase = "setting up") {
        const StopCause cause = stop_.cause();
        if (cause == StopCause::none) {
            stop_unseen_until_ = stop_.elapsed();
        } else if (stop_.elapsed() > stop_unseen_until_ + set_up_grace_seconds &&
                   (cause != StopCause::walltime || stop_.elapsed() > least_set_up_seconds)) {
            throw SweepEnded(SweepEnded::Reason::stopped,
                             fmt::format("stopped by {} while {}", stop_cause_name(cause), phase));
        }
    }

    /// Runs a long call on another thread, which a stop abandons. `call` must own what it uses.
    template <class Call>
    auto stoppably(int threads, Call call) {
        std::packaged_task task([own = std::move(call), threads]() mutable {
            use_threads(threads);
            return own();
        });
        auto result = task.get_future();
        start_thread(std::move(task)).detach();
        while (result.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
            checkpoint();
        }
        return result.get();
    }

    void read_input(const std::function<SweepOrder()>& read_order) {
        stop_unseen_until_ = stop_.elapsed();
        order_ = stoppably(1, read_order);
        path_ = resolve_output(order_.output);
        if (const std::optional<DataSource>& source = order_.job.data) {
            const auto job = std::make_shared<Job>(order_.job);
            table_ = stoppably(order_.job.threads,
                               [own = *source, job] { return read_data_table(own, *job); });
            order_.job.sizes = job->sizes;
            order_.data_checksum = table_.checksum;
        }
    }

    /// Only rank 0 has read the job, which may have come through a pipe.
    void share_order() {
        path_ = world_.first_text(path_);
        const std::string text =
            world_.first_text(world_.is_master() ? job_message(order_.job) : "");
        double walltime = order_.job.walltime.value_or(std::numeric_limits<double>::infinity());
        world_.broadcast({&walltime, 1});
        stop_.set_walltime(walltime);
        stop_unseen_until_ = stop_.elapsed();
        world_.together([&] {
            order_.job = stoppably(1, [text] { return job_from_message(text); });
            require_sweep_memory(Grid(order_.job), world_.ranks_on_node());
            for (const Script& script : order_.job.plan.scripts) {
                stoppably(1, [script] { ScriptHost(1, false).load(script); });
            }
        });
        warn_once(threads_warning(order_.job.threads, thread_limit()));
        warn_once(pin_blas_threads(order_.job.threads));
        warn_once(world_.is_master() ? spectral_start_warning(order_.job) : "");
    }

    void warn_once(const std::string& own) const {
        if (const std::string warning = world_.first_text(own);
            world_.is_master() && !warning.empty()) {
            warn(warning);
        }
    }

    /// Reading a job of many noises, or syncing a large file, passes no checkpoint for seconds.
    std::vector<TaskRange> prepare_stoppably() {
        const auto abandoned = std::make_shared<std::atomic<bool>>(false);
        try {
            return stoppably(1, [order = order_, abandoned] {
                return prepare_results(order, [&] {
                    if (*abandoned) {
                        throw std::runtime_error("abandoned");
                    }
                });
            });
        } catch (const SweepEnded&) {
            *abandoned = true;
            Draft::remove_leftovers(path_);
            throw;
        }
    }

    void prepare_file() {
        WriterLock& lock = lock_.emplace(path_);
        Draft::remove_leftovers(path_);
        const Grid grid(order_.job);
        for (const TaskRange& range : prepare_stoppably()) {
            append_work(grid, range, pending_);
        }
        lock.move_to_results();
        identity_ = file_identity(path_);
        for (const Work& work : pending_) {
            to_do_.add(work);
        }
        trials_ = grid.count(TaskKind::trial);
    }

    void share_data_basis() {
        if (!order_.job.data) {
            return;
        }
        auto basis = std::make_shared<DataBasis>();
        world_.together([&] {
            if (world_.is_master()) {
                *basis =
                    stoppably(order_.job.threads, [values = std::move(table_.values)]() mutable {
                        return covariance_basis(std::move(values));
                    });
            } else {
                basis->axes.resize(order_.job.sizes.front(), order_.job.sizes.front());
            }
        });
        world_.broadcast({basis->axes.data(), static_cast<std::size_t>(basis->axes.size())});
        order_.job.plan.sampling.data = basis;
    }

    /// Closing is collective, and would hang if one rank skipped it, so a failure waits for it.
    void work_on_file() {
        std::optional<Hdf5File> file;
        world_.together([&] {
            world_.expect_progress();
            file = Hdf5File::open_parallel(path_);
        });
        std::exception_ptr failure;
        try {
            fill(file.value());
        } catch (const SweepEnded&) {
            failure = std::current_exception();
        }
        world_.together([&] {
            world_.expect_progress();
            try {
                file->close();
            } catch (const Hdf5Error&) {
                failure = failure ? failure : std::current_exception();
            }
            if (failure) {
                std::rethrow_exception(failure);
            }
        });
    }

    void fill(const Hdf5File& file) {
        std::optional<ResultRows> rows;
        std::optional<Runner> runner;
        const auto host = std::make_shared<ScriptHost>(order_.job.threads, world_.is_master());
        world_.together([&] {
            world_.expect_progress();
            const Hdf5Dataset fine = file.dataset(axis_name(Axis::snr_fine));
            grid_ = std::make_shared<const Grid>(order_.job, fine.read_all<double>());
            rows.emplace(file, *grid_);
            runner.emplace(
                [grid = grid_, host](TaskKind kind, auto task) {
                    return compute(*grid, kind, task, *host);
                },
                [&](const Rows& finished) { rows->write(finished); });
        });
        if (world_.is_master()) {
            report_start();
            Scheduler scheduler(pending_, world_.size());
            Progress progress(to_do_, trials_, world_.size());
            end_ = lead_sweep(world_, scheduler, runner.value(), stop_,
                              [&](const Tally& saved) { progress.update(saved); });
        } else {
            follow_sweep(world_, runner.value(), stop_);
        }
        world_.together([&] {
            if (const std::exception_ptr failure = runner->failure()) {
                std::rethrow_exception(failure);
            }
            // A network file system may report a full disk only now.
            world_.expect_progress();
            sync_to_disk(path_);
        });
        for (const Script& script : order_.job.plan.scripts) {
            // Rank 0 has shown its own already.
            const std::string own = host->first_failure(script);
            if (const std::string first = world_.first_text(own);
                world_.is_master() && own.empty() && !first.empty()) {
                warn(first);
            }
        }
    }

    static std::vector<double> compute(const Grid& grid, TaskKind kind, std::int64_t task,
                                       ScriptHost& host) {
        use_threads(grid.job().threads);
        try {
            return compute_row(
                grid, kind, task,
                [&](const Script& script, Problem& problem, const EstimateTaker& take) {
                    return host.run(script, problem, take, describe_task(grid, kind, task));
                });
        } catch (const std::bad_alloc&) {
            throw std::runtime_error("out of memory in " + describe_task(grid, kind, task));
        } catch (const std::exception& error) {
            throw std::runtime_error(
                fmt::format("{} failed: {}", describe_task(grid, kind, task), error.what()));
        }
    }

    void report_start() const {
        const std::int64_t kept = trials_ - to_do_.trials;
        tell(fmt::format("{} on {} with {} each",
                         kept == 0 ? "running " + counted(trials_, "trial")
                                   : fmt::format("resuming with {} of {} done,", kept,
                                                 counted(trials_, "trial")),
                         counted(world_.size(), "rank"), counted(order_.job.threads, "thread")));
    }

    /// Every rank has reported its rows as written. A file system may have lost some all the same.
    void read_back() {
        if (file_identity(path_) != identity_) {
            throw std::runtime_error(
                fmt::format("{} was moved, removed or replaced during the run", path_.native()));
        }
        stop_unseen_until_ = stop_.elapsed();
        const Hdf5File file = Hdf5File::open(path_);
        const ResultRows rows(file, *grid_);
        std::int64_t lost = 0;
        for (const TaskKind kind : task_kinds) {
            rows.scan(kind, [&](const TaskRange& range, RowState state, auto /*values*/) {
                checkpoint("reading the finished file back");
                lost += state == RowState::whole ? 0 : range.count;
            });
        }
        if (lost > 0) {
            throw std::runtime_error(fmt::format(
                "{} lacks {} that the ranks wrote; the same command computes what is missing. If "
                "that fails too, this file system does not keep the writes of several nodes",
                path_.native(), counted(lost, "row")));
        }
    }

    void report_end() {
        const std::string name = order_.output;
        if (pending_.empty()) {
            tell(fmt::format("nothing to do: {} is complete, with {}", name,
                             counted(trials_, "trial")));
        } else if (end_.saved.trials == to_do_.trials && end_.saved.theory == to_do_.theory) {
            read_back();
            tell(fmt::format("finished {} in {}; the results are in {}",
                             counted(to_do_.trials, "trial"), duration_text(stop_.elapsed()),
                             name));
        } else {
            const std::int64_t done = trials_ - to_do_.trials + end_.saved.trials;
            throw SweepEnded(
                SweepEnded::Reason::stopped,
                fmt::format("stopped by {} with {} of {} in {}{}", stop_cause_name(end_.cause),
                            done, counted(trials_, "trial"), name,
                            done == trials_ ? ", but not all the theory" : ""));
        }
    }

    const World& world_;
    SweepOrder order_;
    StopRequest& stop_;
    std::filesystem::path path_;
    std::shared_ptr<const Grid> grid_;  ///< The file's own.

    double stop_unseen_until_ = 0;

    // Rank 0's alone.
    DataTable table_;
    std::optional<WriterLock> lock_;
    ino_t identity_ = 0;
    std::vector<Work> pending_;
    Tally to_do_;
    std::int64_t trials_ = 0;
    DispatchEnd end_;
};

}  // namespace

void run_sweep(const World& world, const std::function<SweepOrder()>& read_order,
               StopRequest& stop) {
    Sweep(world, stop).run(read_order);
}

}  // namespace structpca
