#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "structpca/sweep/results_file.hpp"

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
    std::array<std::int64_t, 4> statuses{};

    std::int64_t count(Status status) const {
        return statuses.at(static_cast<std::size_t>(status));
    }
};

/// How far a sweep has come.
struct Completion {
    Tally done;
    Tally left;
    std::int64_t damaged = 0;  ///< Rows, which count as left.
    double seconds = 0;        ///< Spent in the finished trials.
    double seconds_left = 0;   ///< In trials, at the pace of the finished ones; NaN if none is.
};

/// In the order of the file's axes.
std::vector<SummaryLine> summarise(const ResultRows& rows, const Grid& grid);

Completion completion(const ResultRows& rows, const Grid& grid);

}  // namespace structpca
