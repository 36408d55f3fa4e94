#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "results/results_file.hpp"

namespace structpca {

/// One estimator at one (noise, prior, n, snr), over every finished trial, whatever its status. A
/// figure that cannot be given yet is NaN.
struct SummaryLine {
    Position at;
    std::int64_t trials = 0;
    double mse = 0;
    double standard_error = 0;
    double overlap = 0;
    double predicted_mse = 0;  ///< After the last iteration.
    double mmse = 0;
    std::array<std::int64_t, 5> statuses{};
    double least_predicted_mse = 0;  ///< Over the iterations.
    double column_overlap = 0;       ///< Of a rectangular spike.
    double algorithmic_mse = 0;

    /// The mean of its MSE less that of the reference in the same trial, if there is one.
    double difference = 0;
    double difference_error = 0;

    std::int64_t count(Status status) const {
        return statuses.at(static_cast<std::size_t>(status));
    }

    /// Whether the mean and its prediction differ by enough to change a conclusion. A wide standard
    /// error is no excuse, since one failed trial widens it as much as it moves the mean.
    bool far_from_prediction() const;

    /// Whether the mean is under the MMSE by more than chance explains, for trials of size `n`.
    bool below_mmse(std::int64_t n) const;

    /// Whether the state evolution itself loses what it had gained.
    bool collapse_predicted() const;

    /// Whether it loses only what no known algorithm can hold, and the mean follows it there.
    bool fading_predicted() const;
};

/// Calls `visit` for each (noise, prior, n, snr), in the order of the file's axes, with a line for
/// each estimator. The memory that it takes does not grow with the grid. `reference` is an
/// estimator's place.
using PointVisitor = std::function<void(std::span<const SummaryLine>)>;
void summarise(const ResultRows& rows, const Grid& grid, const PointVisitor& visit,
               std::int64_t reference = 0);

}  // namespace structpca
