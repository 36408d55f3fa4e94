// PCA and OAMP beyond one interval: gaps, a wrong noise law, and rectangular spikes.

#include <algorithm>
#include <cmath>
#include <vector>

#include "estimators/rectangular/rectangular_oamp.hpp"
#include "numerics/krylov/lanczos.hpp"
#include "statistics.hpp"
#include "structpca/estimators/estimate.hpp"
#include "structpca/estimators/rectangular.hpp"
#include "structpca/evolution/refusal.hpp"
#include "structpca/theory/rectangular.hpp"
#include "testing.hpp"

namespace structpca::oamp_tests {

const std::vector<Method> pair{Method::pca, Method::oamp};

RectangularModel rectangle(const char* noise, const char* prior, const char* column_prior,
                           double snr) {
    return {std::get<RectangularNoise>(parse_any_noise(noise)), parse_prior(prior),
            parse_prior(column_prior), snr};
}

std::vector<Estimate> run_pair(const Instance& instance, const SpikedModel& model,
                               const Schedule& schedule) {
    RunOptions options;
    options.schedule = schedule;
    return run_estimators(*instance.observation, model, pair, options);
}

std::vector<RectangularEstimate> run_pair(const RectangularInstance& instance,
                                          const RectangularModel& model, const Schedule& schedule) {
    RectangularRunOptions options;
    options.schedule = schedule;
    for (const Side side : both_sides) {
        options.informed_start[side] =
            draw_informed_start(instance.signal[side], schedule.informed.value_or(0),
                                RandomStream(side == Side::row ? 1 : 2));
    }
    return run_estimators(*instance.observation, model, pair, options);
}

/// The MSE of each trial, for PCA and then OAMP.
template <class Model>
std::vector<std::vector<double>> errors_of(const Model& model, Index n, int trials,
                                           const Schedule& schedule,
                                           const Sampling& sampling = {}) {
    std::vector<std::vector<double>> errors(pair.size());
    for (int trial = 0; trial < trials; ++trial) {
        const auto instance = draw_instance(model, n, sampling, trial);
        const auto estimates = run_pair(instance, model, schedule);
        for (std::size_t place = 0; place < pair.size(); ++place) {
            errors[place].push_back(score(instance.signal, estimates[place].mean).mse);
        }
    }
    return errors;
}

template <class Model>
void check_predictions(const Model& model, const Schedule& schedule) {
    const auto errors = errors_of(model, 2000, 8, schedule);
    for (std::size_t place = 0; place < pair.size(); ++place) {
        CAPTURE(model.noise.label(), model.snr, place);
        const testing::Average average(errors[place]);
        CHECK_THAT(average.mean, WithinAbs(predicted_mse(model, pair[place], schedule).back(),
                                           4 * average.error + 0.002));
    }
}

TEST_CASE("the Lanczos method applies a function across gaps, however much of its basis it keeps") {
    const Index n = GENERATE(5, 300, 120'000);
    Vector diagonal = Vector::LinSpaced(n, -1, 1);
    diagonal += diagonal.cwiseSign() / 2;
    diagonal[n - 1] = 1e3;
    const Vector excluded = Vector::Unit(n, n - 1);
    const DeflatedProduct product{
        [&](const ConstVectorRef& in, VectorRef out) { out = diagonal.cwiseProduct(in); },
        &excluded};
    Matrix out(n, 2);
    const double error = apply_spectral_functions(
        product, [](double y, VectorRef values) { values << 1 / (3 - y), y; }, Vector::Ones(n),
        1e-6, out);
    CHECK(error <= 1e-6);
    CHECK(out.row(n - 1).norm() < 1e-12);
    CHECK((out.col(0).array() * (3 - diagonal.array()) - 1).head(n - 1).abs().maxCoeff() < 1e-7);
    CHECK((out.col(1) - diagonal).head(n - 1).norm() < 1e-9);
}

TEST_CASE("the Lanczos method tells its error when its steps run out") {
    const Vector diagonal = Vector::LinSpaced(5000, -1, 1);
    const DeflatedProduct product{
        [&](const ConstVectorRef& in, VectorRef out) { out = diagonal.cwiseProduct(in); }};
    Matrix out(diagonal.size(), 1);
    const double told = apply_spectral_functions(
        product, [](double y, VectorRef values) { values << std::abs(y); },
        Vector::Ones(diagonal.size()), 1e-9, out);
    const double error = (out.col(0) - diagonal.cwiseAbs()).norm() / diagonal.norm();
    CHECK(error > 1e-6);
    CHECK(told > error / 3);
    CHECK(told < error * 3);
}

TEST_CASE("a run whose filter is not resolved is not called converged") {
    const RectangularModel model{std::get<RectangularNoise>(parse_any_noise("white:0.5")),
                                 parse_prior("rademacher"), parse_prior("rademacher"), 3};
    const RectangularInstance instance = draw_instance(model, 500, {}, 0);
    const TopVectors top(*instance.observation, model);
    const auto status_with = [&](const OampTuning& tuning) {
        return rectangular_oamp(*instance.observation, model, top, {}, 0, tuning).status;
    };
    CHECK(status_with({}) == Status::converged);
    CHECK(status_with({.tolerated_lanczos_error = 0}) == Status::moving);
}

TEST_CASE("PCA and OAMP follow their predictions across gaps") {
    const Prior prior = parse_prior("rademacher");
    check_predictions(SpikedModel{parse_noise("polynomial:0:-3:0:1"), prior, 0.8}, {3, {}, {}});

    // Here the best outlier lies in a gap, under the few large eigenvalues.
    std::vector<double> values(20, 0.0);
    values[0] = 1;
    const SpikedModel model{NoiseLaw::from_values("own", values, 0.5), prior, 1.0};
    REQUIRE(model.noise.best_outlier(model.snr).value().position < model.noise.upper_edge());
    check_predictions(model, {3, {}, {}});
}

TEST_CASE("told a noise whose support is too narrow, OAMP still applies its filter") {
    // A series of the filter would explode on the eigenvalues beyond the told support.
    const Prior prior = parse_prior("rademacher");
    const SpikedModel truth{parse_noise("wigner"), prior, 1.6};
    const Instance instance = draw_instance(truth, 4000, {}, 0);
    const auto estimates = run_pair(instance, {parse_noise("sestic"), prior, truth.snr}, {});
    CHECK(score(instance.signal, estimates[1].mean).mse < limits(truth).pca_mse);
}

TEST_CASE("without an outlier, OAMP does not run ahead of its iterate") {
    // The state evolution crawls through a bottleneck, where some trials fall behind it. Believing
    // it regardless, they would end worse than the estimate 0.
    const SpikedModel model{parse_noise("wishart:0.5"), parse_prior("two-point:0.1"), 1.2};
    const std::vector<double> errors = errors_of(model, 2000, 6, {20, {}, {}})[1];
    CHECK(*std::max_element(errors.begin(), errors.end()) < 0.5);
}

TEST_CASE("rectangular PCA and OAMP follow their predictions") {
    check_predictions(rectangle("ar1:0.5:0.4", "rademacher", "gaussian", 1.8), {3, {}, {}});
    check_predictions(rectangle("white:1", "two-point:0.25", "rademacher", 1.5), {2, {}, {}});
    check_predictions(rectangle("semicircle:0.5:0.5", "rademacher", "rademacher", 0.9),
                      {2, {}, 0.5});
    check_predictions(rectangle("white:0.5", "two-point:0.25", "two-point:0.25", 0.5), {3, {}, {}});
}

TEST_CASE("lazy and dense rectangular instances give the same law of results") {
    const RectangularModel model = rectangle("ar1:0.5:0.4", "rademacher", "rademacher", 1.8);
    Sampling dense;
    dense.basis = BasisKind::haar_dense;
    dense.seed = 2;
    const auto lazy_errors = errors_of(model, 12, 200, {3, {}, {}});
    const auto dense_errors = errors_of(model, 12, 200, {3, {}, {}}, dense);
    for (std::size_t place = 0; place < pair.size(); ++place) {
        const testing::Average lazy(lazy_errors[place]);
        CHECK(lazy.deviations_from(testing::Average(dense_errors[place])) < 4);
    }
}

TEST_CASE("extreme rectangular inputs give finite estimates") {
    const char* prior = GENERATE("gaussian", "sparse-rademacher:0.03", "two-point:1");
    RectangularModel model =
        rectangle(GENERATE("white:1", "semicircle:0.3:0.5"), prior, "rademacher", 0);
    for (const double snr : {0.0, 2.0, 1e6}) {
        model.snr = snr;
        for (const Index n : {2, 20}) {
            CAPTURE(model.noise.label(), prior, snr, n);
            for (const Schedule& schedule : {Schedule{3, {}, {}}, Schedule{3, {}, 1.0}}) {
                const auto estimates = run_pair(draw_instance(model, n, {}, 0), model, schedule);
                CHECK(std::all_of(estimates.begin(), estimates.end(), [](const auto& estimate) {
                    return estimate.mean.row.allFinite() && estimate.mean.column.allFinite();
                }));
                CHECK((snr > 0 || estimates[0].status == Status::no_outlier));
            }
        }
    }
}

TEST_CASE("a method that cannot run in a noise is refused with the reason") {
    const AnyNoise white = parse_any_noise("white:0.5");
    const AnyNoise wells = parse_any_noise("polynomial:0:-3:0:1");
    for (const MethodInfo& info : methods()) {
        const bool universal = info.kind == Method::pca || info.kind == Method::oamp;
        CHECK(refusal(info.kind, white).has_value() != universal);
        CHECK(refusal(info.kind, wells).has_value() != universal);
        CHECK_FALSE(refusal(info.kind, parse_any_noise("sestic")));
    }
    const RectangularModel model = rectangle("white:0.5", "rademacher", "rademacher", 2);
    const RectangularInstance instance = draw_instance(model, 10, {}, 0);
    RectangularRunOptions options;
    CHECK_THROWS_WITH(
        run_estimators(*instance.observation, model, std::vector{Method::bamp}, options),
        Contains("only pca and oamp"));
    CHECK_THROWS_WITH(run_pair(instance, rectangle("white:1", "gaussian", "gaussian", 2), {}),
                      Contains("shape"));
    options.schedule.informed = 0.5;
    CHECK_THROWS_WITH(run_estimators(*instance.observation, model, pair, options),
                      Contains("start"));
    CHECK_THROWS_WITH(draw_informed_start(Vector::Zero(3), 1, RandomStream(1)), Contains("signal"));
}

}  // namespace structpca::oamp_tests
