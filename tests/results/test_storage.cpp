// The grid, the rows of a results file, its lock, and the limits of the machine.
#include <unistd.h>

#include <cstring>
#include <fstream>

#include "io/output/writer_lock.hpp"
#include "results/continuation.hpp"
#include "results/resumption.hpp"
#include "results/summary.hpp"
#include "scratch_folder.hpp"
#include "support/input_error.hpp"
#include "sweep/completion.hpp"
#include "sweep/tasks/workload.hpp"
#include "testing.hpp"

namespace structpca {
namespace {

namespace fs = std::filesystem;

Job tiny_job(const std::string& lines) {
    return job_from_text("estimator = pca, oamp\niterations = 2\n" + lines, "job");
}

std::int64_t pending_trials(const std::vector<TaskRange>& pending) {
    Tally tally;
    for (const TaskRange& range : pending) {
        tally.add(Work{range});
    }
    return tally.trials;
}

/// Does the first so many trials of the file, in this process.
void do_trials(const fs::path& path, std::int64_t count) {
    const Hdf5File file = Hdf5File::open_for_update(path);
    const Grid grid = read_grid(file, path);
    ResultRows rows(file, grid);
    for (std::int64_t task = 0; task < count; ++task) {
        rows.write({{TaskKind::trial, task, 1}, compute_row(grid, TaskKind::trial, task)});
    }
}

TEST_CASE("The fine axis holds every snr of the job, in order, with small gaps") {
    const std::vector<double> snrs{4, 0.1, 3.9, 1};
    const std::vector<double> fine = fine_snrs(snrs);
    for (const double snr : snrs) {
        CHECK(std::count(fine.begin(), fine.end(), snr) == 1);
    }
    for (std::size_t i = 1; i < fine.size(); ++i) {
        CHECK(fine[i] > fine[i - 1]);
        CHECK(fine[i] - fine[i - 1] <= 3.9 / 48 * (1 + 1e-6));
    }
    CHECK(fine.size() < 55);
    CHECK(fine_snrs({2.5}) == std::vector{2.5});
}

TEST_CASE("Extending a file moves each finished trial to the place of its values") {
    const ScratchFolder folder;
    const std::string both = "store-eigenvalues = yes\nstore-estimates = yes\n";
    SweepOrder order{tiny_job(both + "snr = 3, 2\nn = 6\ntrials = 3"), folder.path / "r.h5"};
    CHECK(pending_trials(prepare_results(order, [] {})) == 6);
    do_trials(order.output, 5);
    CHECK(pending_trials(prepare_results(order, [] {})) == 1);

    order.job = tiny_job(both + "snr = 2, 4, 3\nn = 9, 6\ntrials = 4\nmu = 1, 0");
    SECTION("unless it is given up, which changes nothing") {
        const auto size = fs::file_size(order.output);
        CHECK_THROWS_WITH(prepare_results(order, [] { throw std::runtime_error("stop"); }), "stop");
        CHECK(fs::file_size(order.output) == size);
        CHECK(std::distance(fs::directory_iterator(folder.path), {}) == 1);
    }
    CHECK(pending_trials(prepare_results(order, [] {})) == 48 - 5);

    const Hdf5File file = open_results(order.output);
    const Grid grid = read_grid(file, "r.h5");
    const ResultRows rows(file, grid);
    const std::int64_t width = grid.layout(TaskKind::trial).width;
    std::int64_t compared = 0;
    rows.scan(
        TaskKind::trial, [&](const TaskRange& range, RowState, std::span<const double> values) {
            for (std::int64_t row = 0; row * width < std::ssize(values); ++row, ++compared) {
                const std::vector<double> fresh = compute_row(grid, range.kind, range.first + row);
                // All but the seconds, bit for bit, with the padding of NaN.
                CHECK(std::memcmp(&fresh[1], &values[row * width + 1], 8 * (width - 1)) == 0);
            }
        });
    CHECK(compared == 5);
    CHECK(completion(rows, grid).done.trials == 5);
    std::int64_t summarised = 0;
    summarise(rows, grid,
              [&](std::span<const SummaryLine> point) { summarised += point[1].trials; });
    CHECK(summarised == 5);
}

TEST_CASE("The filling of a large file can be given up, and leaves nothing") {
    const ScratchFolder folder;
    const SweepOrder order{tiny_job("snr = 2\ntrials = 200000"), folder.path / "r.h5"};
    CHECK_THROWS_WITH(prepare_results(order, [] { throw std::runtime_error("stop"); }), "stop");
    CHECK(fs::is_empty(folder.path));
}

TEST_CASE("A job may continue another only by adding to its grid") {
    const Job stored = tiny_job("snr = 2, 3\ntrials = 5");
    const auto continued = [&](const std::string& lines) {
        check_continuation(stored, tiny_job(lines), "r.h5");
    };
    CHECK_NOTHROW(continued("snr = 3, 1, 2\ntrials = 6\nn = 10, 8000\nthreads = 7\nwalltime = 1h"));
    CHECK_THROWS_WITH(continued("snr = 2, 4\ntrials = 5"),
                      Contains("snr = 2, 3 in the file, but snr = 2, 4 now"));
    CHECK_THROWS_WITH(continued("snr = 2, 3\ntrials = 4\nseed = 2"),
                      Contains("trials = 5 in the file, but trials = 4 now") &&
                          Contains("seed = 1 in the file, but seed = 2 now"));
    CHECK_THROWS_WITH(
        check_continuation(tiny_job("snr = 1:0.01:3"), tiny_job("snr = 1:0.01:2.99"), ""),
        Contains("snr lacks 3"));
}

TEST_CASE("Two jobs join on the least grid that holds both") {
    const Job one = tiny_job("snr = 1, 3\nn = 20, 10\nmu = 1\ntrials = 2");
    const Job other = tiny_job("snr = 2, 3\nn = 15\nmu = 0, 1\ntrials = 5");
    CHECK(job_differences(one, other).empty());
    CHECK(job_text(joined_job(one, other)) ==
          job_text(tiny_job("snr = 1, 2, 3\nn = 20, 10, 15\nmu = 1, 0\ntrials = 5")));
}

TEST_CASE("The writer's lock excludes a second writer, wherever it is held") {
    const ScratchFolder folder;
    const fs::path results = folder.path / "r.h5";
    {
        WriterLock lock(results);
        CHECK(WriterLock::is_held(results));
        CHECK_THROWS_AS(WriterLock(results), InputError);

        folder.write("r.h5", "rows");
        lock.move_to_results();
        CHECK(WriterLock::is_held(results));
        CHECK_THROWS_WITH(WriterLock(results), Contains("another structpca run"));
        CHECK(std::distance(fs::directory_iterator(folder.path), {}) == 1);
    }
    CHECK_FALSE(WriterLock::is_held(results));
    CHECK_NOTHROW(WriterLock(results));
}

}  // namespace
}  // namespace structpca
