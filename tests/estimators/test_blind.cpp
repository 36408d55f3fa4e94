#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>

#include "model/symmetric/reflector_basis.hpp"
#include "structpca/estimators/blind.hpp"
#include "structpca/estimators/estimate.hpp"
#include "structpca/estimators/potential_fit.hpp"
#include "structpca/estimators/prior_fit.hpp"
#include "structpca/model/catalogue.hpp"
#include "structpca/model/instance.hpp"
#include "structpca/model/lazy_haar.hpp"
#include "testing.hpp"

namespace structpca {
namespace {

Vector standard_normals(Index n, RandomStream& random) {
    Vector values(n);
    random.fill_normal({values.data(), static_cast<std::size_t>(n)});
    return values;
}

Matrix wigner_matrix(Index n, RandomStream& random) {
    const Matrix entries = standard_normals(n * n, random).reshaped(n, n);
    return (entries + entries.transpose()) / std::sqrt(2.0 * static_cast<double>(n));
}

/// Decreasing eigenvalues of a law: independent, or with no stream, its quantiles.
Vector spectrum_of(const NoiseLaw& noise, Index n, RandomStream* random = nullptr) {
    const double half_cell = 0.5 / static_cast<double>(n);
    Vector values = Vector::LinSpaced(n, half_cell, 1 - half_cell);
    const std::span<double> entries(values.data(), n);
    if (random != nullptr) {
        random->fill_uniform(entries);
    }
    noise.quantiles(entries);
    std::sort(values.begin(), values.end(), std::greater<>());
    return values;
}

struct BlindTrial {
    BlindEstimate estimate;
    double mse;
    double pca_mse;
};

BlindTrial blind_trial(const std::string& prior, double snr, Index n, std::int64_t trial,
                       const BlindOptions& options = {}) {
    const Instance instance =
        draw_instance({quartic_noise(0), parse_prior(prior), snr}, n, {}, trial);
    const BlindEstimate estimate = blind_estimate(*instance.observation->diagonalise(), options);
    return {estimate, score(instance.signal, estimate.mean).mse,
            score(instance.signal, estimate.pca).mse};
}

bool has_caveat(const BlindEstimate& estimate, Caveat caveat) {
    return std::count(estimate.caveats.begin(), estimate.caveats.end(), caveat) == 1;
}

}  // namespace

TEST_CASE("the reflector basis diagonalises a matrix", "[blind]") {
    RandomStream random(1);
    // 200 rows take three panels and the unblocked rest.
    const Index n = GENERATE(1, 2, 7, 200);
    const double scale = GENERATE(1e-200, 1e200);
    const Matrix matrix = wigner_matrix(n, random) + 5 * Matrix::Identity(n, n);
    double progress = 0;
    DiagonalObservation observation =
        diagonalise_matrix(scale * Matrix(matrix.triangularView<Eigen::Lower>()),
                           {[&](std::string_view, double share) {
                               CHECK(share > progress);
                               progress = share;
                           }});
    CHECK(progress == 1);
    const Vector values = observation.eigenvalues() / scale;
    CHECK((values - symmetric_eigenvalues(matrix)).norm() < 1e-12);

    Matrix vectors = Matrix::Identity(n, n);
    observation.to_signal(vectors);
    CHECK((matrix * vectors - vectors * values.asDiagonal()).norm() < 1e-11);
    observation.to_working(vectors);
    CHECK((vectors - Matrix::Identity(n, n)).norm() < 1e-12);
}

TEST_CASE("the p-value of a gap is uniform on pure noise", "[blind]") {
    RandomStream random(2);
    const NoiseLaw semicircle = quartic_noise(1);
    const bool repelling = GENERATE(false, true);
    constexpr int trials = 1000;
    constexpr double level = 0.05;
    int alarms = 0;
    for (int trial = 0; trial < trials; ++trial) {
        const Vector values = repelling ? symmetric_eigenvalues(wigner_matrix(128, random))
                                        : spectrum_of(semicircle, 500, &random);
        alarms += test_for_spike(values, level).outliers > 0 ? 1 : 0;
    }
    // Either null law, used in place of the other, is off by more than this margin.
    CHECK_THAT(alarms, WithinAbs(level * trials, 3.5 * std::sqrt(trials * level * (1 - level))));
}

TEST_CASE("equal spikes are counted, though no gap parts them", "[blind]") {
    Vector values = spectrum_of(quartic_noise(0), 500);
    values.head(3).setConstant(3);
    CHECK(test_for_spike(values, 0.025).outliers == 3);
}

TEST_CASE("the spectrum gives the SNR, the overlap, phi and the potential", "[blind]") {
    const NoiseLaw noise = parse_noise(GENERATE("quartic:0", "quartic:0.6", "sestic"));
    const Outlier outlier = noise.outlier(2).value();
    Vector values(2001);
    values << outlier.position, spectrum_of(noise, 2000);
    const LearnedSpectrum spectrum = learn_spectrum(7 * values.array() - 3, 1);
    CHECK_THAT(spectrum.noise_mean, WithinAbs(-3, 1e-6));
    CHECK_THAT(spectrum.noise_sd, WithinRel(7.0, 1e-4));
    CHECK_THAT(spectrum.snr, WithinRel(2.0, 1e-3));
    CHECK_THAT(spectrum.overlap, WithinRel(outlier.overlap, 1e-3));

    const Vector phi = phi_of_law(spectrum, noise);
    CHECK_THAT(phi[700], WithinRel(noise.phi(2, values[701]), 5e-3));
    CHECK((empirical_phi(spectrum) - phi).norm() < 0.1 * phi.norm());

    const NoiseLaw learned = learn_potential(spectrum, noise.degree().value());
    for (const double y : {-1.5, -0.4, 0.9}) {
        CHECK_THAT(learned.slope(y), WithinAbs(noise.slope(y), 5e-3));
    }
    CHECK(assess_law(spectrum, learned) == LawFit::good);
    CHECK(assess_law(spectrum, quartic_noise(1)) != LawFit::good);
    CHECK(assess_law(spectrum, parse_noise("wishart:0.5")) == LawFit::bad);
}

TEST_CASE("a fitted potential that does not confine is mended, and keeps the skew", "[blind]") {
    const Eigen::ArrayXd d = spectrum_of(quartic_noise(1), 1000);
    const LearnedSpectrum spectrum = learn_spectrum(d + 0.1 * d.square() + 0.02 * d.cube(), 0);
    const NoiseLaw learned = learn_potential(spectrum, 3);
    CHECK(learned.degree() == 3);
    CHECK(learned.slope(0) > 0.2);
    CHECK(assess_law(spectrum, learned) == LawFit::good);
    CHECK(assess_law(spectrum, learn_potential(spectrum, 1)) != LawFit::good);
}

TEST_CASE("the prior and the strength are learned from a field", "[blind]") {
    const Prior prior = parse_prior(
        GENERATE("rademacher", "sparse-rademacher:0.3", "gauss-bernoulli:0.2", "two-point:0.25"));
    constexpr Index n = 4000;
    constexpr double strength = 5;
    RandomStream random(3);
    const Vector signal = draw_signal(prior, n, SignalKind::exact, random.child("signal"));
    const Vector field = strength * signal + std::sqrt(strength) * standard_normals(n, random);
    const Vector unit_field = field.normalized() * std::sqrt(n);

    // The expected strength is 20% too low, and the data correct most of that.
    const PriorFit fit = learn_prior(unit_field, 0.8 * strength);
    CHECK_THAT(fit.strength, WithinRel(strength, 0.12));
    CHECK_THAT(fit_strength(unit_field, 0.8 * strength, prior).strength, WithinRel(strength, 0.12));
    double distance = 0;
    for (Index i = 0; i < n; ++i) {
        distance += std::pow(fit.prior.posterior(fit.scale * unit_field[i], fit.strength).mean -
                                 prior.posterior(field[i], strength).mean,
                             2);
    }
    CHECK(distance / n < 2e-3);
    CHECK(learn_prior(standard_normals(n, random).normalized() * std::sqrt(n), strength).evidence <
          2);
}

TEST_CASE("blind estimation matches OAMP on the true model, and predicts its error", "[blind]") {
    const SpikedModel model{parse_noise("sestic"), parse_prior("sparse-rademacher:0.3"), 2.3};
    Sampling sampling;
    sampling.spectrum = SpectrumKind::quantile;
    constexpr int trials = 6;
    double blind_mse = 0;
    double one_step_mse = 0;
    double oamp_mse = 0;
    double predicted = 0;
    for (int trial = 0; trial < trials; ++trial) {
        const Instance instance = draw_instance(model, 1000, sampling, trial);
        const auto diagonal = instance.observation->diagonalise();
        BlindOptions one_step;
        one_step.iterations = 1;
        one_step_mse +=
            score(instance.signal, blind_estimate(*diagonal, one_step).mean).mse / trials;
        const BlindEstimate blind = blind_estimate(*diagonal);
        CHECK(blind.caveats.empty());
        CHECK_THAT(blind.spectrum.snr, WithinAbs(model.snr, 0.15));
        blind_mse += score(instance.signal, blind.mean).mse / trials;
        predicted += posterior_mse(blind.variance.mean()) / trials;
        const Estimate oamp =
            run_estimators(*instance.observation, model, std::array{Method::oamp}, {})[0];
        oamp_mse += score(instance.signal, oamp.mean).mse / trials;
    }
    CHECK(one_step_mse > 1.3 * oamp_mse);
    CHECK_THAT(blind_mse, WithinRel(oamp_mse, 0.15));
    CHECK_THAT(predicted, WithinAbs(blind_mse, 0.01));
}

TEST_CASE("blind estimation returns PCA where it cannot do better", "[blind]") {
    BlindOptions options;
    std::optional<Caveat> expected;
    SECTION("a Gaussian signal") {}
    SECTION("with the wrong prior") {
        options.prior = parse_prior("rademacher");
        expected = Caveat::wrong_prior;
    }
    SECTION("with the wrong noise") {
        options.noise = parse_noise("wishart:0.5");
        expected = Caveat::wrong_noise;
    }
    const BlindTrial result = blind_trial("gaussian", 2.3, 600, 0, options);
    CHECK(result.estimate.mean == result.estimate.pca);
    CHECK_THAT(result.pca_mse, WithinAbs(0.149, 0.04));
    CHECK(result.estimate.status == (expected ? Status::collapsed : Status::converged));
    CHECK((expected ? has_caveat(result.estimate, *expected) : result.estimate.caveats.empty()));
}

TEST_CASE("a given asymmetric prior fixes the sign", "[blind]") {
    BlindOptions options;
    options.prior = parse_prior("mixture:3/0/0:1/-1/0");
    const BlindTrial result = blind_trial(options.prior->label(), 3, 500, 0, options);
    CHECK_THAT(result.estimate.mean.mean(), WithinAbs(-0.5, 0.05));
    CHECK(result.mse < 0.2 * result.pca_mse);
}

TEST_CASE("blind estimation is finite on tiny and degenerate spectra", "[blind]") {
    const Index n = GENERATE(2, 3, 5, 6, 11, 40, 150);
    const Vector first = Vector::Unit(n, 0);
    const Vector ramp = Vector::LinSpaced(n, 1, -1);
    const Vector halves = (ramp.array() > 0).cast<double>();
    const std::vector<Vector> spectra{Vector::Zero(n),
                                      Vector::Ones(n),
                                      first,
                                      first + Vector::Unit(n, 1),
                                      halves,
                                      halves + first,
                                      ramp + 3 * first,
                                      ramp + 1e5 * first,
                                      1e-310 * (ramp + 3 * first),
                                      1e300 * (ramp + 3 * first),
                                      (20 * ramp).array().exp()};
    for (const Vector& values : spectra) {
        for (const double level : {0.025, 1.0}) {
            DiagonalObservation observation(values, lazy_haar_basis(n, 8, RandomStream(4)));
            BlindOptions options;
            options.level = level;
            const BlindEstimate estimate = blind_estimate(observation, options);
            CAPTURE(n, level, values.head(2), values[n - 1]);
            CHECK(estimate.mean.allFinite());
            CHECK(estimate.variance.allFinite());
            CHECK(std::isfinite(estimate.spectrum.snr));
            CHECK(estimate.mean.squaredNorm() < 1.5 * static_cast<double>(n));
            CHECK((values[0] > values[n - 1] || !estimate.detected()));
        }
    }
}

}  // namespace structpca
