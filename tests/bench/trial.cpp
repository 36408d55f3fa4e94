// usage: bench_trial REPEATS [JOB-FILE LINE ...]   prints the median seconds of a trial of that job
//        bench_trial basis N                        compares the lazy basis with the processor's
//        limits bench_trial iterations N                   compares 100 iterations of amp-ap with
//        10

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <omp.h>

#include <ctime>
#include <string>
#include <vector>

#include "job/job.hpp"
#include "median.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/panel.hpp"
#include "numerics/vectors/vectorised.hpp"
#include "structpca/estimators/estimate.hpp"
#include "structpca/model/catalogue.hpp"
#include "structpca/model/instance.hpp"
#include "structpca/model/lazy_haar.hpp"
#include "sweep/tasks/trial.hpp"

using namespace structpca;

namespace {

void time_trial(int repeats, const std::string& text) {
    const Job job = job_from_text(text, "the arguments");
    const SpikedModel model{std::get<NoiseLaw>(job.noises[0]), job.priors[0], job.snrs[0]};
    omp_set_num_threads(job.threads);
    fmt::print("{}\n", median_of(repeats, [&](int trial) {
                   const double start = omp_get_wtime();
                   run_trial(model, job.sizes[0], trial, job.plan);
                   return omp_get_wtime() - start;
               }));
}

template <class Real, int doubles>
struct Register {
    using Lanes [[gnu::vector_size(doubles * sizeof(double))]] = Real;
};

/// Seconds for one multiply-add, when nothing else is done.
template <class Real>
double multiply_add_seconds() {
    constexpr int steps = 1'000'000;
    constexpr int chains = 12;
    volatile Real sink = 0.5;
    double numbers = 0;
    const double seconds = median_seconds(21, [&] {
        vectorised_by_lanes([&](auto doubles) {
            using Lanes = typename Register<Real, doubles>::Lanes;
            const Lanes factor = Lanes{} + sink;
            Lanes sums[chains];
            for (int chain = 0; chain < chains; ++chain) {
                sums[chain] = factor + static_cast<Real>(chain);
            }
            for (int step = 0; step < steps; ++step) {
                for (Lanes& sum : sums) {
                    sum = sum * factor + factor;
                }
            }
            for (const Lanes& sum : sums) {
                sink = sum[0] / 2;
            }
            numbers = static_cast<double>(sizeof(Lanes)) / sizeof(Real) * chains * steps;
        });
    });
    return seconds / numbers;
}

/// The changes of basis of a default trial: 20 calls on 4 columns that lie mostly in the known
/// span. Each reads its source frame once and its target twice.
template <class Real>
void time_basis(Index n, Precision precision) {
    constexpr Index width = 4;
    constexpr Index calls = 20;
    constexpr Index products = width * calls;
    const int repeats = n > 100'000 ? 3 : 41;
    omp_set_num_threads(1);
    RandomStream random(1);
    Matrix fresh(n, width);
    const double kernel = median_of(repeats, [&](int repeat) {
        const auto basis = lazy_haar_basis(n, products, RandomStream(repeat), precision);
        Matrix block = Matrix::Zero(n, width);
        double seconds = 0;
        for (Index call = 0; call < calls; ++call) {
            random.fill_normal(std::span(fresh.data(), fresh.size()));
            block += (call == 0 ? 1 : 0.1) * fresh;
            seconds -= omp_get_wtime();
            call % 2 == 0 ? basis->to_working(block) : basis->to_signal(block);
            seconds += omp_get_wtime();
        }
        return seconds;
    });
    // As much memory as the two frames hold on average, read by the fastest means at hand.
    ColumnsOf<Real> columns(n, products);
    columns.resize(products);
    const double draws = median_seconds(
        repeats, [&] { random.fill_normal(std::span(columns.all().data(), n * products)); });
    constexpr Index streams = 4;
    const Eigen::Map<const MatrixOf<Real>> flat(columns.all().data(), n * products / streams,
                                                streams);
    Matrix sums = Matrix::Zero(streams, 1);
    const double read = median_seconds(
        4 * repeats, [&] { add_panel_products<Real, Real>(sums, flat, flat.leftCols(1)); });
    const double frames = static_cast<double>(calls + 1) / 2;  // In units of `columns`.
    const double memory = 3 * frames * read;
    const double arithmetic =
        3 * width * frames * static_cast<double>(n * products) * multiply_add_seconds<Real>();
    fmt::print(
        "basis, N = {}, {} bytes a number: {:.3g} s, of which {:.3g} s for Gaussians; its reads "
        "alone "
        "{:.3g} s, its multiply-adds alone {:.3g} s; the slower is {:.0f}% of the rest\n",
        n, sizeof(Real), kernel, draws, memory, arithmetic,
        100 * std::max(memory, arithmetic) / (kernel - draws));
}

/// Processor seconds of amp-ap close to the threshold, where it settles slowly, with its draws.
double alternating_seconds(Index n, int iterations, double stopping_tolerance) {
    const SpikedModel model{parse_noise("quartic:0"), parse_prior("rademacher"), 0.9};
    const Method method = Method::amp_ap;
    RunOptions options;
    options.schedule.iterations = iterations;
    options.stopping_tolerance = stopping_tolerance;
    return median_of(iterations > 10 ? 5 : 51, [&](int trial) {
        const std::clock_t start = std::clock();
        const Instance instance = draw_instance(model, n, {}, trial, Index{2} * iterations + 2);
        run_estimators(*instance.observation, model, {&method, 1}, options);
        return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    });
}

void time_iterations(Index n) {
    omp_set_num_threads(1);
    for (const double tolerance : {RunOptions().stopping_tolerance, 0.0}) {
        const double few = alternating_seconds(n, 10, tolerance);
        const double many = alternating_seconds(n, 100, tolerance);
        fmt::print(
            "amp-ap, N = {}, {}: {:.3g} s for 10 iterations, {:.3g} s for 100; ratio {:.0f}\n", n,
            tolerance > 0 ? "as in a sweep" : "never stopping early", few, many, many / few);
    }
}

}  // namespace

int main(int count, char** words) try {
    const std::vector<std::string> arguments(words + 1, words + count);
    if (arguments.at(0) == "basis") {
        time_basis<double>(std::stol(arguments.at(1)), Precision::double_);
        time_basis<float>(std::stol(arguments.at(1)), Precision::single);
    } else if (arguments[0] == "iterations") {
        time_iterations(std::stol(arguments.at(1)));
    } else {
        time_trial(std::stoi(arguments[0]),
                   fmt::format("{}\n", fmt::join(arguments.begin() + 1, arguments.end(), "\n")));
    }
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
}
