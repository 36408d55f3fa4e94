#include "structpca/estimators/rectangular.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "estimators/rectangular/rectangular_oamp.hpp"
#include "evolution/state_evolution.hpp"
#include "model/laws/arguments.hpp"
#include "numerics/krylov/lanczos.hpp"

namespace structpca {
namespace {

/// sqrt(size omega) times each top vector, with the omega of the nominal snr.
RectangularEstimate singular_estimate(const TopVectors& top, const RectangularModel& model) {
    const std::optional<SingularOutlier> nominal = model.noise.outlier(model.snr);
    RectangularEstimate estimate;
    estimate.status = top.outlier ? Status::converged : Status::no_outlier;
    for (const Side side : both_sides) {
        const double overlap = nominal ? nominal->overlap[side] : 0;
        estimate.mean[side] =
            std::sqrt(overlap * static_cast<double>(top.vectors[side].size())) * top.vectors[side];
        estimate.strength[side] = nominal ? overlap / nominal->miss[side] : 0;
    }
    return estimate;
}

void check_rectangular_run(const RectangularObservation& observation, const RectangularModel& model,
                           std::span<const Method> list, const RectangularRunOptions& options) {
    check_schedule(options.schedule);
    check_snr(model.snr);
    if (!std::all_of(list.begin(), list.end(), [](Method method) {
            return method == Method::pca || method == Method::oamp;
        })) {
        throw std::invalid_argument("only pca and oamp run on a rectangular spike");
    }
    if (observation.size(Side::column) != model.noise.columns(observation.size(Side::row))) {
        throw std::invalid_argument("the matrix does not have the shape of " + model.noise.label());
    }
    for (const Side side : both_sides) {
        const Vector& start = options.informed_start[side];
        if (options.schedule.informed &&
            !(start.size() == observation.size(side) && start.allFinite())) {
            throw std::invalid_argument(
                "an informed schedule needs a finite start of each side's size");
        }
    }
}

}  // namespace

std::vector<RectangularEstimate> run_estimators(RectangularObservation& observation,
                                                const RectangularModel& model,
                                                std::span<const Method> list,
                                                const RectangularRunOptions& options) {
    check_rectangular_run(observation, model, list, options);
    const TopVectors top(observation, model);
    std::vector<RectangularEstimate> estimates;
    for (const Method method : list) {
        const std::size_t place = estimates.size();
        if (method == Method::oamp) {
            estimates.push_back(rectangular_oamp(observation, model, top, options, place));
            continue;
        }
        estimates.push_back(singular_estimate(top, model));
        if (options.on_iteration) {
            options.on_iteration(place, 0, estimates.back().mean);
        }
    }
    return estimates;
}

RectangularCost rectangular_cost(const RectangularNoise& noise, Index n, const Sampling& sampling,
                                 std::span<const Method> list, const Schedule& schedule,
                                 bool singular_values) {
    check_schedule(schedule);
    check_sampling(sampling, noise, n);
    // Seconds per entry of a pass over memory, and per operation of a matrix product.
    constexpr double entry = 4e-10;
    constexpr double operation = 2e-11;
    constexpr double gram_products = 100;  // Of a typical iteration.
    const auto rows = static_cast<double>(n);
    const auto columns = static_cast<double>(noise.columns(n));
    const double iterations =
        static_cast<double>(std::count(list.begin(), list.end(), Method::oamp)) *
        schedule.iterations;
    const double products = 2 + 2 * iterations;

    double numbers = (8 + static_cast<double>(list.size())) * (rows + columns) +
                     (8 + static_cast<double>(lanczos_vectors(n))) * rows;
    double seconds = 1e-3 + entry * (100 + 60 * iterations) * (rows + columns);
    if (sampling.basis == BasisKind::haar_dense) {
        numbers += 2 * rows * (rows + columns);
        seconds += rows * rows * (7 * operation * columns + entry * gram_products * iterations);
    } else {
        const double frames =
            rows * std::min(products, rows) + columns * std::min(products, columns);
        numbers += (sampling.precision == Precision::single ? 1 : 2) * frames;
        seconds += entry * (frames * products + 15 * gram_products * iterations * rows);
    }
    if (singular_values) {
        numbers += 2 * rows * rows;
        seconds += 200 * entry * rows * rows;
    }
    return {static_cast<Index>(std::min(products, columns)) + 2, sizeof(double) * numbers, seconds};
}

}  // namespace structpca
