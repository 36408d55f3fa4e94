#include "estimators/factors/factor_iteration.hpp"

#include <cmath>
#include <string>
#include <utility>

#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"

namespace structpca {
namespace {

constexpr double least_field_precision = 1e-6;

/// Keeps the inverse of a covariance that is 0 up to rounding finite.
constexpr double least_factor_variance = 1e-13;

/// A denoiser claims no less than this share of a Gaussian prior's variance. Beside a far greater
/// precision, the other factors' would lose their digits.
constexpr double least_variance_share = 1e-5;

/// What one side's denoiser tells the linear step: F, and its precision A. Empty F stands for 0.
struct FactorMessage {
    Matrix field;
    Matrix precision;
};

struct FactorSide {
    const SideLaw& law;
    const Matrix& top;
    const Vector& gains;
    FactorMessage message{Matrix(), Matrix::Zero(top.cols(), top.cols())};

    /// The linear step's result: M, and the mean covariance C of its rows.
    Matrix mean{};
    Matrix covariance{};

    double size() const { return static_cast<double>(top.rows()); }

    /// The diagonal of D: each factor's coordinate along its own singular vector.
    Vector top_coordinates() const { return (size() * law.overlap).cwiseSqrt(); }
};

/// (F6): the factors' Gaussian posterior, given Y and the messages.
void take_linear_step(Spectrum& spectrum, const Matrix& coupling, Sides<FactorSide>& sides) {
    const Index components = sides.row.top.cols();
    const Index size = components * std::ssize(spectrum.sides());
    const auto block_of = [components](auto&& matrix, Side side) {
        const Index offset = side == Side::row ? 0 : components;
        return matrix.block(offset, offset, components, components);
    };
    BulkFunction covariance;
    covariance.on_bulk = [&](Index first, Index count) {
        Matrix matrices = Matrix::Zero(size * size, count);
        for (Index i = 0; i < count; ++i) {
            Eigen::Map<Matrix> precision(matrices.col(i).data(), size, size);
            for (const Side side : spectrum.sides()) {
                auto block = block_of(precision, side);
                block = sides[side].message.precision;
                block.diagonal() += sides[side].law.precision.row(first + i).transpose();
            }
            for (Index c = 0; c < coupling.cols(); ++c) {
                precision(components + c, c) = coupling(first + i, c);
            }
        }
        invert_each(matrices, size);
        return matrices;
    };
    for (const Side side : spectrum.sides()) {
        Matrix& at_zero = covariance.at_zero[side];
        at_zero.setZero(components, components);
        if (const SideLaw& law = sides[side].law; law.null_directions > 0) {
            at_zero.diagonal() = law.null_precision;
            at_zero = raised_power(at_zero + sides[side].message.precision, 0, -1);
        }
    }
    const AppliedFunction applied = spectrum.apply(
        components, covariance, {sides.row.message.field, sides.column.message.field});
    for (const Side side : spectrum.sides()) {
        FactorSide& own = sides[side];
        const double nulls = own.law.null_directions;
        own.covariance = (block_of(applied.sum, side) + nulls * covariance.at_zero[side]) /
                         (static_cast<double>(spectrum.count() - components) + nulls);
        own.mean = own.top * own.top_coordinates().asDiagonal();
        if (applied.blocks[side].size() > 0) {
            own.mean += applied.blocks[side];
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
    add_product(correction, side.top.transpose(), field.values, -1);
    add_product(field.values, side.top, correction);
    return field;
}

FactorIterate denoise_field(const FactorField& field, const Vector& gains,
                            const RandomStream& random, const Team& team, bool with_variances,
                            bool exact) {
    const Matrix whitening = raised_power(field.precision, least_field_precision, -0.5);
    const Matrix rows = product(field.values, whitening);
    MixturePrior prior = learn_mixture_prior(rows, random, team, gains, exact);
    FactorPosterior posterior =
        mixture_posterior(prior, rows, whitening, team, gains, with_variances);
    return {std::move(posterior), std::move(prior), whitening, product(rows, whitening)};
}

/// (F8): what the denoiser knows beyond the field and a Gaussian prior. Its gain is measured on
/// the top singular vectors, because the nominal one makes the iteration diverge on real tables.
FactorMessage form_factor_message(const FactorSide& side, const FactorField& field,
                                  const FactorPosterior& posterior, bool centred) {
    const Index components = field.precision.rows();
    const Matrix gaussian = field.precision + Matrix::Identity(components, components);
    const Matrix root = raised_power(gaussian, 1, 0.5);
    const auto in_gaussian_units = [&](const Matrix& m) { return product(product(root, m), root); };
    const Matrix total = in_gaussian_units(
        raised_power(in_gaussian_units(posterior.covariance), least_variance_share, -1));
    const Eigensystem news = symmetric_eigensystem(total - gaussian);
    const Index kept = (news.values.array() > 3 / std::sqrt(side.size())).count();
    if (kept == 0) {
        return {Matrix(), Matrix::Zero(components, components)};
    }
    const Matrix directions = news.vectors.leftCols(kept) *
                              news.values.head(kept).cwiseSqrt().cwiseInverse().asDiagonal();
    const Matrix extrinsic =
        side.gains.asDiagonal() * product(posterior.mean, total) - field.values;
    Matrix output = product(extrinsic, directions);
    if (centred) {
        // Y says nothing along the gains, and later iterations would drift there.
        add_product(output, side.gains, product(side.gains.transpose(), output), -1 / side.size());
    }
    Matrix gain = product(side.top.transpose(), output);
    gain = side.top_coordinates().cwiseInverse().asDiagonal() * gain;
    Matrix noise = product(output.transpose(), output);
    noise /= side.size();
    add_product(noise, gain.transpose(), gain, -1);
    const Matrix matched = product(raised_power(noise, 1, -1), gain.transpose());
    return {product(output, matched), product(gain, matched)};
}

}  // namespace

Factors iterate_factors(Spectrum& spectrum, FactorLaws laws, const FactorOptions& options) {
    const Index components = laws.side.row.overlap.size();
    Factors factors{std::move(laws), spectrum.top(components), {}, options.gains};
    for (const Side side : both_sides) {
        if (factors.gains[side].size() == 0) {
            factors.gains[side].setOnes(factors.top[side].rows());
        }
    }
    Sides<FactorSide> sides{{factors.laws.side.row, factors.top.row, factors.gains.row},
                            {factors.laws.side.column, factors.top.column, factors.gains.column}};
    const auto count = static_cast<int>(spectrum.sides().size());
    for (int iteration = 0; iteration < options.iterations; ++iteration) {
        const bool last = iteration + 1 == options.iterations;
        take_linear_step(spectrum, factors.laws.coupling, sides);
        for (int step = iteration * count; step < (iteration + 1) * count; ++step) {
            const Side side =
                step % count == 0 ? factors.laws.short_side : opposite(factors.laws.short_side);
            options.stage(static_cast<double>(step) / (options.iterations * count));
            FactorIterate& iterate = factors.iterates[side].emplace_back();
            if (last && options.trial && side == Side::column) {
                continue;
            }
            const FactorField field = form_field(sides[side]);
            iterate = denoise_field(field, options.gains[side],
                                    options.random.child(std::to_string(step)), options.team,
                                    last && !options.trial && side == Side::row,
                                    spectrum.known() == spectrum.count());
            if (!last) {
                sides[side].message = form_factor_message(sides[side], field, iterate,
                                                          count == 2 && side == Side::row);
            }
        }
    }
    return factors;
}

}  // namespace structpca
