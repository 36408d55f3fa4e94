#include <cmath>

#include "numerics/updates/rank_one_update.hpp"
#include "structpca/model/catalogue.hpp"
#include "structpca/model/diagonal_observation.hpp"
#include "structpca/model/instance.hpp"
#include "testing.hpp"

using namespace structpca;

TEST_CASE("every observation agrees with LAPACK on its explicit matrix") {
    Sampling sampling;
    sampling.basis = GENERATE(BasisKind::haar, BasisKind::haar_dense, BasisKind::hadamard);
    sampling.spectrum = SpectrumKind::quantile;
    const Index n = GENERATE(2, 256);
    const double snr = GENERATE(0.0, 0.4, 50.0);
    CAPTURE(sampling.basis, n, snr);
    const SpikedModel model{parse_noise("quartic:0"), parse_prior("rademacher"), snr};
    const Instance instance = draw_instance(model, n, sampling, 0);
    Observation& observation = *instance.observation;
    const Matrix matrix = observation.matrix();
    const Eigensystem system = symmetric_eigensystem(matrix);
    const auto size = static_cast<double>(n);

    // Without the spike, the noise's own quantiles are left.
    const Vector noise =
        symmetric_eigenvalues(matrix - snr / size * instance.signal * instance.signal.transpose());
    for (Index i = 0; i < n; i += 51) {
        CHECK(model.noise.cdf(noise[i]) == Approx(1 - (static_cast<double>(i) + 0.5) / size));
    }
    CHECK((observation.eigenvalues() - system.values).norm() < 1e-10);
    Vector top = observation.top().vector;
    observation.to_signal(top);
    CHECK(observation.top().value == Approx(system.values[0]).epsilon(1e-12));
    CHECK(std::abs(top.dot(system.vectors.col(0))) == Approx(1).epsilon(1e-12));

    // At snr = 50, a series of this degree would overflow at the outlier.
    const auto bulk = [](double y) { return 1 / (1.8 - y); };
    const SpectralFunction function{chebyshev_fit(bulk, 0, model.noise.upper_edge(), 1e-14, 1000),
                                    7, false};
    Vector gains = system.values.unaryExpr(bulk);
    gains[0] = 7;
    const Vector probe = Vector::LinSpaced(n, -1, 2);
    const Vector expected = system.vectors * gains.cwiseProduct(system.vectors.transpose() * probe);
    const auto diagonal = observation.diagonalise();
    for (Observation* form : std::initializer_list<Observation*>{&observation, diagonal.get()}) {
        Vector in = probe;
        Vector out(n);
        form->to_working(in);
        form->apply(function, in, out);
        form->to_signal(out);
        CHECK((out - expected).norm() < 1e-9 * expected.norm());
    }
}

TEST_CASE("the secular equation survives ties and zeros") {
    RankOneUpdate update{Vector(7), Vector(7), GENERATE(1e-20, 0.01, 3.0)};
    update.diagonal << 1, -1, 1, 2, 0.5, 1, -1;
    update.direction << 1, 2, -1, 0, 1e-30, 1, 1e-9;
    update.direction.normalize();
    const Matrix matrix = Matrix(update.diagonal.asDiagonal()) +
                          update.snr * update.direction * update.direction.transpose();
    const Eigensystem system = eigensystem(update);
    CHECK((system.vectors.transpose() * system.vectors).isIdentity(1e-13));
    CHECK((matrix * system.vectors - system.vectors * system.values.asDiagonal()).norm() < 1e-13);
    const WeightedSpectrum spectrum = weighted_spectrum(update);
    CHECK(spectrum.weights.sum() == Approx(1).epsilon(1e-12));
    CHECK(spectrum.weights.dot(spectrum.values) ==
          Approx(update.direction.dot(matrix * update.direction)));
    const Eigenpair top = top_eigenpair(update);
    CHECK(top.value == Approx(system.values[0]).epsilon(1e-14));
    CHECK((matrix * top.vector - top.value * top.vector).norm() < 1e-13);
}

TEST_CASE("an instance follows from the seed, the parameter values and the trial") {
    const auto top = [](double snr, std::uint64_t seed, int trial) {
        const SpikedModel model{parse_noise("sestic"), parse_prior("gaussian"), snr};
        Sampling sampling;
        sampling.seed = seed;
        return draw_instance(model, 50, sampling, trial).observation->top().value;
    };
    CHECK(top(2.6, 1, 0) == top(2.6, 1, 0));
    CHECK(top(2.6, 1, 0) == Approx(top(2.3 + 0.3, 1, 0)).epsilon(1e-14));
    CHECK(top(2.6, 1, 0) != top(2.6, 2, 0));
    CHECK(top(2.6, 1, 0) != top(2.6, 1, 1));
}
