#include "estimators/factors/factor_iteration.hpp"

#include <cmath>
#include <string>
#include <utility>

#include "estimators/factors/factor_step.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"

namespace structpca {
namespace {

/// A denoiser claims no less than this share of a Gaussian prior's variance. Beside a far greater
/// precision, the other factors' would lose their digits.
constexpr double least_variance_share = 1e-5;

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
