#include <cmath>

#include "models.hpp"

namespace structpca {
namespace {

TEST_CASE("The limits are finite and ordered from snr 0 to 10,000") {
    const NoiseLaw noise = parse_noise(GENERATE(from_range(every_noise())));
    std::vector<std::string> priors = every_prior();
    priors.insert(priors.end(), {"sparse-rademacher:1e-6", "two-point:1", "two-point:1e-4"});
    for (const std::string& name : priors) {
        const Prior prior = parse_prior(name);
        Limits previous = limits({noise, prior, 0});
        CHECK(previous.mmse == within(1e-14, (1 - std::pow(prior.mean(), 4)) / 2));
        CHECK(previous.mutual_information == within(1e-14, 0));
        for (const double ratio : {1e-9, 1e-3, 0.5, 0.9, 1 - 1e-12, 1.0, 1 + 1e-12, 1 + 1e-6, 1.1,
                                   2.0, 30.0, 1e4 / noise.threshold()}) {
            CAPTURE(noise.label(), name, ratio);
            const Limits found = limits({noise, prior, ratio * noise.threshold()});
            constexpr double rounding = 1e-10;
            CHECK(found.mmse >= 0);
            CHECK(found.mmse <= previous.mmse + rounding);
            CHECK(found.mutual_information >= previous.mutual_information - rounding);
            CHECK(found.algorithmic_mse >= found.mmse);
            CHECK(found.algorithmic_mse <= found.pca_mse + rounding);
            CHECK(found.fan_mse >= (ratio < 1 ? 0 : found.mmse - rounding));
            CHECK(found.fan_mse <= 0.5);
            CHECK((ratio < 2 || found.mismatched_mse >= found.mmse - rounding));
            previous = found;
        }
    }
}

TEST_CASE("The mismatched replica is followed through its transitions") {
    // Just above this one, iteration alone crawls.
    double previous = 0.5;
    for (int step = 0; step < 40; ++step) {
        const double snr = 1.1 + 0.001 * step;
        CAPTURE(snr);
        const double mse = limits(model_of("sestic", "sparse-rademacher:0.3", snr)).mismatched_mse;
        CHECK(mse == within(2e-3, previous));
        previous = mse;
    }
    CHECK(previous < 0.49);
    // In skewed noise the posterior first freezes on the noise, which is worse than guessing 0.
    CHECK(limits(model_of("wishart:0.2", "rademacher", 0.6)).mismatched_mse == within(1e-12, 0.5));
    CHECK(limits(model_of("wishart:0.2", "rademacher", 1)).mismatched_mse > 0.51);
    // Here the iteration leaves the fields for which the posterior can be normalised.
    CHECK(std::isnan(limits(model_of("wishart:0.8", "gauss-bernoulli:0.1", 0.325)).mismatched_mse));
}

TEST_CASE("Every state evolution stays between the MMSE and 1/2") {
    const std::string noise = GENERATE("quartic:0", "wishart:0.2", "polynomial:0:0.5:0.3:0.4");
    const std::string prior =
        GENERATE("rademacher", "gaussian", "gauss-bernoulli:0.1", "two-point:0.25");
    SpikedModel model = model_of(noise, prior, 0);
    for (const double ratio : {0.0, 0.5, 1.0, 1.0001, 1.4, 30.0, 1e4 / model.noise.threshold()}) {
        model.snr = ratio * model.noise.threshold();
        const double mmse = limits(model).mmse;
        for (const MethodInfo& method : methods()) {
            for (const std::optional<double> informed :
                 {std::optional(0.5), std::optional<double>()}) {
                CAPTURE(noise, prior, ratio, method.name, informed.has_value());
                const std::vector<double> curve =
                    predicted_mse(model, method.kind, {5, std::nullopt, informed});
                REQUIRE(curve.size() == 5);
                // Side information can beat the MMSE.
                const double least = informed ? 0 : mmse * (1 - 1e-6);
                for (const double mse : curve) {
                    CHECK((method.kind == Method::blind ? std::isnan(mse)
                                                        : mse >= least && mse <= 0.5));
                }
            }
        }
    }
}

TEST_CASE("Long state evolutions end at their fixed points") {
    const auto model = GENERATE(model_of("sestic", "rademacher", 1.5),
                                model_of("wishart:0.2", "gauss-bernoulli:0.1", 2.5),
                                model_of("quartic:0", "two-point:0.25", 0.5),
                                model_of("quartic:0.5", "mixture:3/-1/0:1/0/0.2", 0.6));
    CAPTURE(model.noise.label(), model.prior.label());
    const Limits found = limits(model);
    const Schedule schedule{1000, std::nullopt, std::nullopt};
    CHECK(predicted_mse(model, Method::oamp, schedule).back() ==
          within(1e-11, found.algorithmic_mse));
    CHECK(predicted_mse(model, Method::fan, schedule).back() == within(1e-8, found.fan_mse));
    CHECK(predicted_mse(model, Method::bamp_memory, schedule).back() ==
          within(1e-5, found.algorithmic_mse));
    CHECK(predicted_mse(model, Method::amp_ap, schedule).back() ==
          within(2e-4, found.algorithmic_mse));
}

TEST_CASE("BAMP's state evolution collapses at a low snr") {
    const std::vector<double> curve = predicted_mse(model_of("quartic:0", "rademacher", 1.5),
                                                    Method::bamp, {50, std::nullopt, std::nullopt});
    CHECK(curve.front() < 0.2);
    CHECK(curve.back() == within(1e-9, 0.5));
}

}  // namespace
}  // namespace structpca
