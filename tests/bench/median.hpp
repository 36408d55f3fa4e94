#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

namespace structpca {

/// The median of measure(0), ..., measure(repeats - 1).
template <class Measure>
double median_of(int repeats, const Measure& measure) {
    std::vector<double> values(repeats);
    for (int i = 0; i < repeats; ++i) {
        values[i] = measure(i);
    }
    std::sort(values.begin(), values.end());
    return (values[(repeats - 1) / 2] + values[repeats / 2]) / 2;
}

/// The median time that work() takes.
template <class Work>
double median_seconds(int repeats, const Work& work) {
    return median_of(repeats, [&](int /*repeat*/) {
        const auto start = std::chrono::steady_clock::now();
        work();
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    });
}

}  // namespace structpca
