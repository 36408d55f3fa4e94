#include "spectrum/stieltjes.hpp"

#include <algorithm>
#include <cmath>

namespace structpca {

Eigen::VectorXcd stieltjes_sums(const Bulk& bulk, const Vector& widths) {
    const Index count = bulk.values.size();
    const double* values = bulk.values.data();
    const double* weights = bulk.weights.data();
    Eigen::VectorXcd sums(count);
#pragma omp parallel for if (count > 2000)
    for (Index i = 0; i < count; ++i) {
        const double width = widths[i];
        double real = 0;
        double imaginary = 0;
#pragma omp simd reduction(+ : real, imaginary)
        for (Index j = 0; j < count; ++j) {
            const double distance = values[i] - values[j];
            const double kernel = weights[j] / (distance * distance + width * width);
            real += distance * kernel;
            imaginary += width * kernel;
        }
        sums[i] = {real, imaginary};
    }
    return sums;
}

Vector smoothing_widths(const Bulk& bulk) {
    const Vector& values = bulk.values;
    const Index count = values.size();
    Vector places(count);
    double total = 0;
    for (Index i = 0; i < count; ++i) {
        places[i] = total + bulk.weights[i] / 2;
        total += bulk.weights[i];
    }
    const double reach = std::floor(std::sqrt(total));
    Vector widths(count);
    for (Index i = 0, above = 0, below = 0; i < count; ++i) {
        while (places[above + 1] <= places[i] - reach) {
            ++above;
        }
        while (below + 1 < count && places[below] < places[i] + reach) {
            ++below;
        }
        // A value that stands for many is smoothed at least as far as its neighbours.
        const double span = std::max(reach / 2, bulk.weights[i] > 1 ? bulk.weights[i] : 0);
        widths[i] =
            std::max(span * (values[above] - values[below]) / (places[below] - places[above]),
                     1e-9 * values[i]);
    }
    return widths;
}

}  // namespace structpca
