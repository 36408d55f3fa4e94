#include <cmath>
#include <numbers>

#include "models.hpp"
#include "structpca/model/scalar_channel.hpp"
#include "structpca/theory/replica.hpp"

namespace structpca {
namespace {

/// The coefficient of x^3 that gives the quartic law unit variance.
double quartic_gamma(double mu) {
    return (8 - 9 * mu + std::sqrt(64 - 144 * mu + 108 * mu * mu - 27 * mu * mu * mu)) / 27;
}

TEST_CASE("PCA is optimal for the Gaussian prior, in every noise") {
    for (const std::string& name : every_noise()) {
        const NoiseLaw noise = parse_noise(name);
        for (const double ratio : {0.0, 0.5, 1.0, 1.0001, 1.1, 2.0, 30.0, 3000.0}) {
            CAPTURE(name, ratio);
            const Limits found =
                limits({noise, parse_prior("gaussian"), ratio * noise.threshold()});
            CHECK(found.mmse == Approx(found.pca_mse).epsilon(1e-9));
            CHECK(found.fan_mse == Approx(found.pca_mse).epsilon(1e-9));
        }
    }
}

TEST_CASE("Wigner noise gives the spiked Wigner model's closed forms") {
    for (const double snr : {0.3, 1.0, 1.01, 1.7, 5.0, 100.0}) {
        CAPTURE(snr);
        const double power = snr * snr;
        const double omega = std::max(0.0, 1 - 1 / power);
        const Limits gaussian = limits(model_of("quartic:1", "gaussian", snr));
        CHECK(gaussian.top_eigenvalue == within(1e-12, snr > 1 ? snr + 1 / snr : 2));
        CHECK(gaussian.overlap == within(1e-12, omega));
        CHECK(gaussian.mutual_information ==
              within(1e-11, snr > 1 ? std::log(snr) + 1 / (4 * power) : power / 4));

        for (const std::string& name : every_prior()) {
            CAPTURE(name);
            const SpikedModel model = model_of("quartic:1", name, snr);
            const std::vector<FixedPoint> points = replica_fixed_points(model);
            for (const FixedPoint& point : points) {
                const double miss = 1 - point.overlap;
                CHECK(miss ==
                      within(1e-11, scalar_channel(model.prior, power * point.overlap).mmse));
                CHECK(point.mutual_information ==
                      within(1e-10, power * miss * miss / 4 +
                                        scalar_information(model.prior, power * point.overlap)));
            }
            // Here the Gaussian likelihood is the true one, and Fan's AMP needs no correction.
            const Limits found = limits(model);
            CHECK(found.fan_mse == within(1e-10, points.back().mse));
            CHECK(found.mismatched_mse == within(1e-9, points.back().mse));
        }
    }
}

TEST_CASE("AMP in Wigner noise follows the scalar recursion, from either vector") {
    for (const std::string& name : every_prior()) {
        for (const std::optional<double> informed : {std::optional(0.3), std::optional<double>()}) {
            CAPTURE(name, informed.has_value());
            const SpikedModel model = model_of("quartic:1", name, informed ? 1.6 : 0.9);
            double overlap = informed.value_or(model.prior.mean() * model.prior.mean());
            for (const double mse :
                 predicted_mse(model, Method::fan, {6, std::nullopt, informed})) {
                overlap = 1 - scalar_channel(model.prior, model.snr * model.snr * overlap).mmse;
                CHECK(mse == within(1e-9, (1 - overlap * overlap) / 2));
            }
        }
    }
}

TEST_CASE("J is the paper's polynomial, up to a constant") {
    for (const double snr : {0.4, 2.3, 9.0}) {
        const auto agrees = [&](const NoiseLaw& noise, const auto& printed) {
            const ChebyshevSeries ours = noise.preprocessing(snr);
            for (const double y : {-2.5, -1.0, 0.3, 1.4, 4.0}) {
                CAPTURE(noise.label(), snr, y);
                CHECK(ours(y) - ours(0) == Approx(printed(y)).epsilon(1e-11));
            }
        };
        for (const double mu : {0.0, 0.5, 1.0}) {
            const double gamma = quartic_gamma(mu);
            agrees(quartic_noise(mu),
                   [&](double y) { return mu * snr * y + gamma * snr * y * y * (y - snr); });
        }
        agrees(parse_noise("sestic"),
               [&](double y) { return 27.0 / 80 * snr * y * y * (y * y * y - snr * y * y - snr); });
    }
}

TEST_CASE("The paper's two replica equations, in m and kappa, hold at our fixed point") {
    const double mu = GENERATE(0.0, 0.5);
    const double snr = GENERATE(1.2, 2.3, 3.0);
    const std::string prior = GENERATE("rademacher", "sparse-rademacher:0.3", "two-point:0.25");
    CAPTURE(mu, snr, prior);
    const SpikedModel model{quartic_noise(mu), parse_prior(prior), snr};
    const double m = limits(model).overlap;
    const double gamma = quartic_gamma(mu);
    const double coupling = gamma * snr * snr;

    // The paper's density and H, with none of our own noise law.
    const double a2 = (std::sqrt(mu * mu + 12 * gamma) - mu) / (6 * gamma);
    const auto average = [&](const auto& function) {
        constexpr int nodes = 400;
        double sum = 0;
        for (int j = 1; j < nodes; ++j) {
            const double d = 2 * std::sqrt(a2) * std::cos(std::numbers::pi * j / nodes);
            sum += (mu + 2 * a2 * gamma + gamma * d * d) * (4 * a2 - d * d) * function(d);
        }
        return sum / (2 * nodes);
    };
    const auto coupled = [&](double d) { return mu * snr * d + gamma * snr * d * d * (d - snr); };
    double low = 0;
    for (int j = -1000; j <= 1000; ++j) {
        low = std::max(low, coupled(2 * std::sqrt(a2) * j / 1000));
    }
    double high = 1e12;
    for (int step = 0; step < 120; ++step) {
        const double middle = (low + high) / 2;
        const double mean = average([&](double d) { return 1 / (middle - coupled(d)); });
        (mean > 1 - m ? low : high) = middle;
    }
    const auto h = [&](double d) { return 1 / (high - coupled(d)); };
    const auto q_given = [&](double kappa) {
        const double shift = average([&](double d) { return d * (m * d + kappa) * h(d); });
        return [=](double d) {
            return coupling * d * (m * d + kappa) + (m - coupling * shift) / (1 - m);
        };
    };
    const auto next_kappa = [&](double kappa) {
        const auto q = q_given(kappa);
        return average([&](double d) { return d * q(d) * h(d); });
    };

    // The equation for kappa is linear.
    const double kappa = next_kappa(0) / (1 - next_kappa(1) + next_kappa(0));
    const auto q = q_given(kappa);
    const double strength =
        mu * snr * snr * m + coupling * average([&](double d) {
                                 return h(d) * d * ((m * d + kappa) / (1 - m) + d * q(d));
                             });
    CHECK(scalar_channel(model.prior, strength).mmse == Approx(1 - m).epsilon(1e-7));
}

TEST_CASE("A very sparse prior has a first-order transition under the spectral threshold") {
    const NoiseLaw noise = parse_noise("quartic:0");
    const Prior prior = parse_prior("sparse-rademacher:0.03");
    const double threshold = information_threshold(noise, prior);
    CHECK(threshold > 0.59);
    CHECK(threshold < 0.60);

    const std::vector<FixedPoint> points = replica_fixed_points({noise, prior, threshold});
    REQUIRE(points.size() == 3);
    CHECK(points[0].overlap == 0);
    CHECK(points[2].mutual_information == within(1e-11, points[0].mutual_information));
    CHECK(points[1].mutual_information > points[0].mutual_information);
    CHECK(limits({noise, prior, threshold - 1e-8}).mmse == 0.5);
    CHECK(limits({noise, prior, threshold + 1e-8}).mmse < 0.45);

    // The two informative fixed points are found from the moment that they part.
    double low = 0.3;
    double high = threshold;
    while (high - low > 1e-10) {
        const double middle = (low + high) / 2;
        (replica_fixed_points({noise, prior, middle}).size() > 1 ? high : low) = middle;
    }
    const std::vector<FixedPoint> newborn = replica_fixed_points({noise, prior, high});
    REQUIRE(newborn.size() == 3);
    CHECK(newborn[1].strength == Approx(newborn[2].strength).epsilon(1e-3));
}

TEST_CASE("The information threshold of other priors") {
    for (const std::string& name : every_noise()) {
        CAPTURE(name);
        const NoiseLaw noise = parse_noise(name);
        CHECK(information_threshold(noise, parse_prior("gaussian")) == noise.threshold());
        CHECK(information_threshold(noise, parse_prior("two-point:0.25")) == 0);
        CHECK(std::isnan(information_threshold(noise, parse_prior("two-point:1"))));
    }
    CHECK(information_threshold(quartic_noise(1), parse_prior("rademacher")) ==
          quartic_noise(1).threshold());
}

TEST_CASE("At a large snr the strength is snr^2 E[V'(D)^2]") {
    const std::vector<FixedPoint> points =
        replica_fixed_points(model_of("quartic:0", "rademacher", 1e4));
    REQUIRE(points.size() == 1);
    CHECK(points[0].strength == Approx(1e8 * 2 * quartic_gamma(0)).epsilon(1e-10));
    CHECK(points[0].mutual_information == within(1e-12, std::log(2)));
}

}  // namespace
}  // namespace structpca
