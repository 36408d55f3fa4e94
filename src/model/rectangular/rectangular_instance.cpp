#include "structpca/model/rectangular/rectangular_instance.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>
#include <utility>

#include "model/laws/arguments.hpp"
#include "model/laws/label.hpp"
#include "model/rectangular/spiked_diagonal.hpp"
#include "model/rectangular/white_spectrum.hpp"
#include "numerics/lapack.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"
#include "structpca/model/lazy_haar.hpp"

namespace structpca {
namespace {

Vector draw_singular_values(const RectangularNoise& noise, Index n, SpectrumKind kind,
                            RandomStream random) {
    if (kind == SpectrumKind::trace) {
        return draw_white_spectrum(n, noise.columns(n), random);
    }
    Vector spectrum = long_vector(n);
    const std::span<double> values(spectrum.data(), n);
    if (kind == SpectrumKind::iid) {
        random.fill_uniform(values);
    } else {
        spectrum.setLinSpaced(0.5 / static_cast<double>(n), 1 - 0.5 / static_cast<double>(n));
    }
    noise.quantiles(values);
    return spectrum;
}

/// The first columns of a Haar matrix: the Q of a Gaussian matrix whose R has a positive diagonal.
Matrix draw_haar_columns(Index size, Index count, RandomStream random) {
    Matrix axes(size, count);
    random.fill_normal({axes.data(), static_cast<std::size_t>(axes.size())});
    const lapack_int m = lapack_size(size);
    const lapack_int n = lapack_size(count);
    Vector scales(count);
    check_lapack(LAPACKE_dgeqrf(LAPACK_COL_MAJOR, m, n, axes.data(), m, scales.data()), "dgeqrf");
    const Eigen::ArrayXd signs = axes.diagonal().array().sign();
    check_lapack(LAPACKE_dorgqr(LAPACK_COL_MAJOR, m, n, n, axes.data(), m, scales.data()),
                 "dorgqr");
    axes.array().rowwise() *= signs.transpose();
    return axes;
}

Matrix draw_dense_rectangle(const Vector& values, Index columns, const RandomStream& random) {
    Matrix left = draw_haar_columns(values.size(), values.size(), random.child("row"));
    left.array().rowwise() *= values.array().transpose();
    return product(left,
                   draw_haar_columns(columns, values.size(), random.child("column")).transpose());
}

}  // namespace

RandomStream trial_stream(const RectangularModel& model, Index n, std::uint64_t seed,
                          std::int64_t trial) {
    return RandomStream(seed).child(fmt::format("{} {} {} {} {:.12g} {}", model.noise.label(),
                                                model.prior.label(), model.column_prior.label(), n,
                                                model.snr + 0.0, trial));
}

void check_sampling(const Sampling& sampling, const RectangularNoise& noise, Index n) {
    if (n < 2) {
        throw std::invalid_argument("n must be at least 2");
    }
    if (sampling.basis != BasisKind::haar && sampling.basis != BasisKind::haar_dense) {
        throw std::invalid_argument(
            fmt::format("{} is rectangular, and needs basis = haar or haar-dense", noise.label()));
    }
    if (sampling.spectrum == SpectrumKind::trace &&
        noise.label() != Label{"white", {{noise.ratio()}}}.text()) {
        throw std::invalid_argument(
            fmt::format("{} needs spectrum = iid or quantile; of the rectangular noises, only "
                        "white has trace",
                        noise.label()));
    }
}

RectangularInstance draw_instance(const RectangularModel& model, Index n, const Sampling& sampling,
                                  std::int64_t trial, Index products) {
    check_sampling(sampling, model.noise, n);
    check_snr(model.snr);
    const RandomStream random = trial_stream(model, n, sampling.seed, trial);
    const Sides<Index> sizes{n, model.noise.columns(n)};
    Vector values =
        draw_singular_values(model.noise, n, sampling.spectrum, random.child("spectrum"));
    RectangularInstance instance;
    Sides<Vector> directions;
    Sides<std::unique_ptr<Basis>> bases;
    for (const Side side : both_sides) {
        const RandomStream own = random.child(side == Side::row ? "row" : "column");
        instance.signal[side] =
            draw_signal(model.prior_of(side), sizes[side], sampling.signal, own.child("signal"));
        directions[side] = long_vector(sizes[side]);
        assign_scaled(directions[side], 1 / std::sqrt(static_cast<double>(sizes[side])),
                      instance.signal[side]);
        if (sampling.basis == BasisKind::haar) {
            bases[side] =
                lazy_haar_basis(sizes[side], products, own.child("basis"), sampling.precision);
            bases[side]->to_working(directions[side]);
        }
    }
    if (sampling.basis == BasisKind::haar) {
        instance.observation = spiked_diagonal_observation(std::move(values), std::move(directions),
                                                           model.snr, std::move(bases));
    } else {
        Matrix matrix = draw_dense_rectangle(values, sizes.column, random.child("basis"));
        matrix.noalias() += model.snr * directions.row * directions.column.transpose();
        instance.observation = dense_rectangular_observation(std::move(matrix));
    }
    return instance;
}

RectangularScore score(const Sides<Vector>& signal, const Sides<Vector>& estimate) {
    // With a = along u + r and r orthogonal to u, and likewise b, every term is positive.
    RectangularScore result{};
    double product = 1;
    double power = 1;
    Sides<double> aligned{};
    Sides<double> across{};
    for (const Side side : both_sides) {
        const auto size = static_cast<double>(signal[side].size());
        const double own_power = dot(signal[side], signal[side]) / size;
        if (signal[side].size() != estimate[side].size() || !(own_power > 0)) {
            throw std::invalid_argument(
                "a score needs a non-zero signal, and an estimate of its size");
        }
        const double along = dot(signal[side], estimate[side]) / (size * own_power);
        aligned[side] = along * along * own_power;
        across[side] = squared_distance(estimate[side], signal[side], along) / size;
        result.overlap[side] =
            aligned[side] > 0 ? std::sqrt(aligned[side] / (aligned[side] + across[side])) : 0;
        product *= along;
        power *= own_power;
    }
    result.mse = ((1 - product) * (1 - product) * power + aligned.row * across.column +
                  across.row * (aligned.column + across.column)) /
                 2;
    return result;
}

}  // namespace structpca
