#include "analysis/factors/factor_iteration.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "analysis/factors/shared_work.hpp"
#include "analysis/factors/small_matrices.hpp"
#include "numerics/matrix_product.hpp"

namespace structpca {
namespace {

constexpr double least_field_precision = 1e-6;

/// Keeps the inverse of a covariance that is 0 up to rounding finite.
constexpr double least_factor_variance = 1e-13;

/// Bulk indices whose matrices are inverted together.
constexpr Index linear_step_batch = 64;

/// What one side's denoiser tells the linear step: F, and its precision A. Empty F stands for 0.
struct FactorMessage {
    Matrix field;
    Matrix precision;
};

struct FactorSide {
    const SideLaw& law;
    const SideBasis& basis;
    FactorMessage message;

    /// The linear step's result: M, and the mean covariance C of its rows.
    Matrix mean;
    Matrix covariance;

    FactorSide(const SideLaw& side_law, const SideBasis& side_basis)
        : law(side_law),
          basis(side_basis),
          message{Matrix(), Matrix::Zero(law.overlap.size(), law.overlap.size())} {}

    double size() const { return static_cast<double>(basis.top.rows()); }

    /// The diagonal of D: each factor's coordinate along its own singular vector.
    Vector top_coordinates() const { return (size() * law.overlap).cwiseSqrt(); }
};

/// For each bulk index, inverts the precision of all sides' coordinates together. It replaces the
/// fields, a column for each index, by the means, and returns the sum of the inverses.
Matrix solve_bulk(const std::vector<FactorSide>& sides, const Matrix& coupling, Matrix& fields) {
    const Index components = sides[0].law.overlap.size();
    const Index size = fields.rows();
    const Index batches = (fields.cols() + linear_step_batch - 1) / linear_step_batch;
    Matrix sums(size * size, batches);
    for_each_own_task(Team(), batches, [&](Index batch) {
        const Index first = batch * linear_step_batch;
        Matrix matrices =
            Matrix::Zero(size * size, std::min(linear_step_batch, fields.cols() - first));
        for (Index i = 0; i < matrices.cols(); ++i) {
            Eigen::Map<Matrix> precision(matrices.col(i).data(), size, size);
            Index offset = 0;
            for (const FactorSide& side : sides) {
                auto block = precision.block(offset, offset, components, components);
                block = side.message.precision;
                block.diagonal() += side.law.precision.row(first + i).transpose();
                offset += components;
            }
            for (Index c = 0; c < coupling.cols(); ++c) {
                precision(components + c, c) = coupling(first + i, c);
            }
        }
        invert_each(matrices, size);
        for (Index i = 0; i < matrices.cols(); ++i) {
            const Eigen::Map<const Matrix> covariance(matrices.col(i).data(), size, size);
            fields.col(first + i) = covariance.lazyProduct(fields.col(first + i)).eval();
        }
        sums.col(batch) = matrices.rowwise().sum();
    });
    const Vector sum = sums.rowwise().sum();
    return Eigen::Map<const Matrix>(sum.data(), size, size);
}

/// (F6): the factors' Gaussian posterior, given Y and the messages.
void take_linear_step(std::vector<FactorSide>& sides, const Matrix& coupling) {
    const Index components = sides[0].law.overlap.size();
    const Index bulk = sides[0].law.precision.rows();
    const auto count = static_cast<Index>(sides.size());
    std::vector<Matrix> heard(count, Matrix::Zero(components + bulk, components));
    Matrix means(count * components, bulk);
    for (Index s = 0; s < count; ++s) {
        if (sides[s].message.field.size() > 0) {
            heard[s] = sides[s].basis.to_coordinates(sides[s].message.field);
        }
        means.middleRows(s * components, components) = heard[s].bottomRows(bulk).transpose();
    }
    const bool silent = means.isZero(0);
    const Matrix covariances = solve_bulk(sides, coupling, means);

    for (Index s = 0; s < count; ++s) {
        FactorSide& side = sides[s];
        const double nulls = side.law.null_directions;
        Matrix null_covariance = Matrix::Zero(components, components);
        if (nulls > 0) {
            Matrix precision = side.message.precision;
            precision.diagonal() += side.law.null_precision;
            null_covariance = raised_power(precision, 0, -1);
        }
        side.covariance =
            (covariances.block(s * components, s * components, components, components) +
             nulls * null_covariance) /
            (static_cast<double>(bulk) + nulls);
        if (silent) {
            side.mean = side.basis.top * side.top_coordinates().asDiagonal();
            continue;
        }
        Matrix coordinates = -product(heard[s], null_covariance);
        coordinates.diagonal() += side.top_coordinates();
        coordinates.bottomRows(bulk) += means.middleRows(s * components, components).transpose();
        side.mean = side.basis.from_coordinates(coordinates);
        if (side.message.field.size() > 0) {
            add_product(side.mean, side.message.field, null_covariance);
        }
    }
}

/// H = factors S + noise whose rows have covariance S.
struct FactorField {
    Matrix values;
    Matrix precision;
};

/// (F7): what the linear step knows beyond this side's own message.
FactorField form_field(const FactorSide& side) {
    const Matrix identity = Matrix::Identity(side.covariance.rows(), side.covariance.cols());
    const Matrix total = raised_power(side.covariance, least_factor_variance, -1);
    FactorField field{
        product(side.mean, total),
        raised_power(total - side.message.precision - identity, least_field_precision, 1)};
    if (side.message.field.size() > 0) {
        field.values -= side.message.field;
    }
    Matrix correction = side.top_coordinates().asDiagonal() * (field.precision + identity);
    add_product(correction, side.basis.top.transpose(), field.values, -1);
    add_product(field.values, side.basis.top, correction);
    return field;
}

FactorIterate denoise_field(const FactorField& field, const RandomStream& random,
                            const Team& team) {
    const Matrix whitening = raised_power(field.precision, least_field_precision, -0.5);
    const Matrix rows = product(field.values, whitening);
    MixturePrior prior = learn_mixture_prior(rows, random, team);
    FactorPosterior posterior = mixture_posterior(prior, rows, whitening, team);
    return {std::move(posterior), std::move(prior), whitening};
}

/// (F8): what the denoiser knows beyond the field and a Gaussian prior. Its gain is measured on
/// the top singular vectors, because the nominal one makes the iteration diverge on real tables.
FactorMessage form_factor_message(const FactorSide& side, const FactorField& field,
                                  const FactorPosterior& posterior) {
    const Index components = field.precision.rows();
    const Matrix total = raised_power(posterior.covariance, least_factor_variance, -1);
    const Eigensystem news =
        symmetric_eigensystem(total - field.precision - Matrix::Identity(components, components));
    const Index kept = (news.values.array() > 3 / std::sqrt(side.size())).count();
    if (kept == 0) {
        return {Matrix(), Matrix::Zero(components, components)};
    }
    const Matrix directions = news.vectors.leftCols(kept) *
                              news.values.head(kept).cwiseSqrt().cwiseInverse().asDiagonal();
    const Matrix extrinsic = product(posterior.mean, total) - field.values;
    const Matrix output = product(extrinsic, directions);
    Matrix gain = product(side.basis.top.transpose(), output);
    gain = side.top_coordinates().cwiseInverse().asDiagonal() * gain;
    Matrix noise = product(output.transpose(), output);
    noise /= side.size();
    add_product(noise, gain.transpose(), gain, -1);
    const Matrix matched = product(raised_power(noise, 1, -1), gain.transpose());
    return {product(output, matched), product(gain, matched)};
}

std::array<std::vector<FactorIterate>, 2> iterate_sides(std::vector<FactorSide> sides,
                                                        const Matrix& coupling,
                                                        const FactorOptions& options) {
    std::array<std::vector<FactorIterate>, 2> iterates;
    const auto count = static_cast<int>(sides.size());
    for (int iteration = 0; iteration < options.iterations; ++iteration) {
        const bool last = iteration + 1 == options.iterations;
        take_linear_step(sides, coupling);
        for (int s = 0; s < count; ++s) {
            const int stage = iteration * count + s;
            if (options.progress) {
                options.progress(static_cast<double>(stage) / (options.iterations * count));
            }
            if (last && s == options.unwanted_last) {
                iterates[s].emplace_back();
                continue;
            }
            const FactorField field = form_field(sides[s]);
            iterates[s].push_back(
                denoise_field(field, options.random.child(std::to_string(stage)), options.team));
            if (!last) {
                sides[s].message = form_factor_message(sides[s], field, iterates[s].back());
            }
        }
    }
    return iterates;
}

}  // namespace

SideBasis stored_basis(const ConstMatrixRef& vectors, Index components) {
    const Eigen::Map<const Matrix, 0, Eigen::OuterStride<>> held(
        vectors.data(), vectors.rows(), vectors.cols(),
        Eigen::OuterStride<>(vectors.outerStride()));
    return {vectors.leftCols(components),
            [held](const Matrix& x) { return product(held.transpose(), x); },
            [held](const Matrix& z) { return product(held, z); }};
}

std::vector<FactorIterate> iterate_one_side(const SideLaw& law, const SideBasis& basis,
                                            const FactorOptions& options) {
    return std::move(iterate_sides({{law, basis}}, Matrix(), options)[0]);
}

std::array<std::vector<FactorIterate>, 2> iterate_both_sides(const FactorSpectrum& spectrum,
                                                             const SideBasis& short_basis,
                                                             const SideBasis& long_basis,
                                                             const FactorOptions& options) {
    return iterate_sides({{spectrum.short_side, short_basis}, {spectrum.long_side, long_basis}},
                         spectrum.coupling, options);
}

}  // namespace structpca
