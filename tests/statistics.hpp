#pragma once

#include <cmath>
#include <vector>

namespace structpca::testing {

/// A sample's mean and the standard error of that mean.
struct Average {
    double mean = 0;
    double error = 0;

    explicit Average(const std::vector<double>& sample) {
        const auto count = static_cast<double>(sample.size());
        for (const double value : sample) {
            mean += value / count;
        }
        for (const double value : sample) {
            error += (value - mean) * (value - mean) / (count * (count - 1));
        }
        error = std::sqrt(error);
    }

    /// The distance to `expected`, in standard errors.
    double deviations_from(double expected) const { return std::abs(mean - expected) / error; }

    double deviations_from(const Average& other) const {
        return std::abs(mean - other.mean) / std::hypot(error, other.error);
    }
};

}  // namespace structpca::testing
