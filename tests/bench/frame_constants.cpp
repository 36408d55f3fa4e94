// Measures what each member of FrameTuning trades: the axes' accuracy against time. The value in
// use has a star.

#include <fmt/format.h>

#include <cmath>
#include <vector>

#include "median.hpp"
#include "model/bases/frame.hpp"
#include "structpca/model/random.hpp"

namespace {

using namespace structpca;

constexpr Index rows = 8000;
constexpr Index width = 4;
constexpr Index blocks = 20;

/// Blocks like those of a trial: each has a third less that is new than the one before.
Matrix settling_columns() {
    Matrix columns(rows, width * blocks);
    RandomStream(1).fill_normal({columns.data(), static_cast<std::size_t>(columns.size())});
    for (Index block = 1; block < blocks; ++block) {
        auto latest = columns.middleCols(block * width, width);
        latest = std::pow(2.0 / 3, block) * latest + columns.middleCols((block - 1) * width, width);
    }
    return columns;
}

/// The hardest blocks. Each column is the one before it plus a small new part, of 1 to 1e-9, and
/// the last of a block holds an earlier small part at full size.
Matrix dependent_columns() {
    Matrix parts(rows, width * blocks);
    RandomStream random(2);
    random.fill_normal({parts.data(), static_cast<std::size_t>(parts.size())});
    std::vector<double> smallness(parts.cols());
    random.fill_uniform(smallness);
    Matrix columns = parts;
    for (Index j = 1; j < columns.cols(); ++j) {
        const bool fresh = j % (2 * width) == 0;
        columns.col(j) =
            std::pow(1e-9, fresh ? 0 : smallness[j]) * parts.col(j) + columns.col(j - 1);
        if (j % width == width - 1) {
            columns.col(j) += parts.col(j - 2);
        }
    }
    return columns;
}

/// The frame, and the columns' coordinates on its axes.
std::pair<Frame<double>, Matrix> frame_of(const Matrix& columns, const FrameTuning& tuning) {
    Frame<double> frame(rows, columns.cols(), tuning);
    Matrix coordinates = Matrix::Zero(columns.cols(), columns.cols());
    for (Index block = 0; block < blocks; ++block) {
        frame.stage(width) = columns.middleCols(block * width, width);
        const Matrix part = frame.absorb(1e-11);
        coordinates.block(0, block * width, part.rows(), width) = part;
    }
    coordinates.conservativeResize(frame.size(), columns.cols());
    return {std::move(frame), coordinates};
}

void vary(const char* name, double FrameTuning::*constant, const std::vector<double>& values,
          const Matrix& columns) {
    fmt::print("{}\n", name);
    for (const double value : values) {
        FrameTuning tuning;
        fmt::print("  {}{:<8g}", tuning.*constant == value ? '*' : ' ', value);
        tuning.*constant = value;
        const auto [frame, coordinates] = frame_of(columns, tuning);
        const Matrix identity = Matrix::Identity(frame.size(), frame.size());
        Matrix axes(rows, frame.size());
        frame.combine(identity, Vector::Ones(frame.size()), axes);
        fmt::print(" orthogonal to {:.1e}, columns restored to {:.1e}, in {:.2f} ms\n",
                   (axes.transpose() * axes - identity).cwiseAbs().maxCoeff(),
                   (axes * coordinates - columns).cwiseAbs().maxCoeff(),
                   1e3 * median_seconds(41, [&] { frame_of(columns, tuning); }));
    }
}

}  // namespace

int main() try {
    vary("most_cancellation", &FrameTuning::most_cancellation, {4, 30, 1e3, 1e5, 1e7},
         settling_columns());
    vary("least_share_of_power", &FrameTuning::least_share_of_power,
         {1e-20, 1e-15, 1e-13, 1e-11, 1e-6, 1e-2}, dependent_columns());
    vary("least_share_outside", &FrameTuning::least_share_outside,
         {1e-20, 1e-10, 1e-6, 1e-3, 0.1, 0.9}, dependent_columns());
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
}
