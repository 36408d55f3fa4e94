#include "estimators/several/series_spectrum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "numerics/chebyshev_fit.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"
#include "numerics/vectors/panel.hpp"
#include "numerics/vectors/slab_sum.hpp"

namespace structpca {
namespace {

constexpr int most_nodes = 2048;

/// A term is left out if it would move the field's precision by less.
constexpr double negligible_precision = 1e-5;

/// The series of the matrices at the nodes, without its negligible end.
std::vector<Matrix> matrix_series(const Matrix& at_nodes, const Matrix& mean) {
    Matrix entries(at_nodes.rows(), at_nodes.cols());
    for (Index row = 0; row < at_nodes.rows(); ++row) {
        const std::vector<double> series =
            interpolate_extrema({at_nodes.row(row).begin(), at_nodes.row(row).end()});
        entries.row(row) = Vector::Map(series.data(), entries.cols());
    }
    std::vector<Matrix> terms;
    for (Index t = 0; t < entries.cols(); ++t) {
        terms.emplace_back(entries.col(t).reshaped(mean.rows(), mean.cols()));
    }
    const Matrix inverse = raised_power(mean, 0, -1);
    while (terms.size() > 2 &&
           product(product(inverse, terms.back()), inverse).norm() < negligible_precision) {
        terms.pop_back();
    }
    return terms;
}

}  // namespace

SeriesSpectrum::SeriesSpectrum(SpikesObservation& observation, const NoiseLaw& noise,
                               const Vector& snrs)
    : observation_(observation), interval_(noise.slope_series()) {
    std::size_t terms = 64;
    for (const double snr : snrs) {
        // Without a message, the function is at its roughest.
        const auto roughest = [&](double y) { return 1 / std::max(noise.phi(snr, y), 1e-12); };
        terms = std::max(
            terms, chebyshev_fit(roughest, interval_.center, interval_.radius, 1e-9, most_nodes)
                       .coefficients.size());
    }
    const auto last = static_cast<Index>(std::bit_ceil(terms));
    const Eigen::ArrayXd angles = Eigen::ArrayXd::LinSpaced(last + 1, 0, std::numbers::pi);
    nodes_.values = interval_.center + interval_.radius * angles.cos();
    nodes_.weights =
        nodes_.values.array().unaryExpr([&](double y) { return noise.density(y); }) * angles.sin();
    nodes_.weights /= nodes_.weights.sum();
}

Sides<Matrix> SeriesSpectrum::top(Index leading) {
    Matrix vectors = Matrix::Zero(count(), leading);
    vectors.leftCols(std::min(leading, known())) =
        observation_.outlying_directions().leftCols(std::min(leading, known()));
    return {std::move(vectors), {}};
}

AppliedFunction SeriesSpectrum::apply(Index leading, const BulkFunction& function,
                                      const Sides<Matrix>& blocks) {
    const Matrix at_nodes = function.on_bulk(0, nodes_.values.size());
    const Matrix mean = product(at_nodes, nodes_.weights).reshaped(leading, leading);
    AppliedFunction result{{}, static_cast<double>(count() - leading) * mean};
    if (blocks.row.size() > 0) {
        Matrix block = blocks.row;
        observation_.basis().to_working(block);
        result.blocks.row = sum_series(block, matrix_series(at_nodes, mean));
        observation_.basis().to_signal(result.blocks.row);
    }
    return result;
}

Matrix SeriesSpectrum::sum_series(const Matrix& block,
                                  const std::vector<Matrix>& coefficients) const {
    const Matrix& outliers = observation_.outliers().vectors;
    const auto deflate = [&](MatrixRef vectors) {
        add_combination(vectors, outliers, -inner_products(outliers, vectors));
    };
    const Index width = block.cols();
    Columns room(block.rows(), 2 * width);
    room.resize(2 * width);
    const auto part = [&](Index number) { return room.all().middleCols(number * width, width); };
    part(0) = block;
    part(1).setZero();
    Matrix sum = Matrix::Zero(block.rows(), width);
    const LowRankUpdate& matrix = observation_.matrix();
    Matrix on_factors;
    // Rounding along an outlier grows by this much with each term, so it is removed now and then.
    const double growth =
        2 * std::max((observation_.top_eigenvalue() - interval_.center) / interval_.radius, 1.0);
    const auto period = std::max<Index>(1, static_cast<Index>(std::log(1e6) / std::log(growth)));
    for (Index t = 0;; ++t) {
        auto current = part(t % 2);
        auto other = part(1 - t % 2);
        if (t % period == 0) {
            deflate(current);
            deflate(other);
            on_factors = inner_products(matrix.factors, current);
        }
        if (t + 1 == std::ssize(coefficients)) {
            add_combination(sum, current, coefficients[t]);
            return sum;
        }
        // The next term replaces `other`, and is measured while its piece is in the cache.
        const double factor = (t == 0 ? 1 : 2) / interval_.radius;
        on_factors *= factor;
        SlabSum measured(sum.rows(), on_factors.rows(), width);
        for_each_piece_of_rows(sum.rows(), [&](Index slab, Index begin, Index count) {
            add_panel_combination(sum.middleRows(begin, count), current.middleRows(begin, count),
                                  coefficients[t]);
            for (Index c = 0; c < width; ++c) {
                vectorised([=, center = interval_.center, d = &matrix.diagonal[begin],
                            own = &current(begin, c), next = &other(begin, c)] {
#pragma omp simd
                    for (Index i = 0; i < count; ++i) {
                        next[i] = factor * (d[i] - center) * own[i] - next[i];
                    }
                });
            }
            const auto factors = matrix.factors.middleRows(begin, count);
            add_panel_combination(other.middleRows(begin, count), factors, on_factors);
            add_panel_products(measured.part(slab), factors, other.middleRows(begin, count));
        });
        on_factors = measured.total();
    }
}

}  // namespace structpca
