// An estimator of your own, compared with PCA and BAMP on the same observation.

#include <cstdio>
#include <structpca/estimators/estimate.hpp>
#include <structpca/model/catalogue.hpp>
#include <structpca/model/instance.hpp>
#include <vector>

using namespace structpca;

namespace {

/// Power iterations that round to signs. Like every estimator, it sees the observation alone.
Vector signed_power_method(Observation& observation, int iterations) {
    Vector field = observation.top().vector;
    Vector estimate;
    for (int iteration = 0; iteration < iterations; ++iteration) {
        // Entries have a meaning in the signal's coordinates; products are cheap in working ones.
        observation.to_signal(field);
        estimate = field.array().sign();
        Vector working = estimate;
        observation.to_working(working);
        observation.multiply(working, field);
    }
    return estimate;
}

}  // namespace

int main() {
    const SpikedModel model{parse_noise("quartic:0"), parse_prior("rademacher"), 2.3};
    const Instance instance = draw_instance(model, 100'000, Sampling{}, /*trial=*/0);

    const std::vector<Method> list{Method::pca, Method::bamp};
    const std::vector<Estimate> built_in = run_estimators(*instance.observation, model, list, {});
    const Vector own = signed_power_method(*instance.observation, 10);

    std::printf("pca   MSE %.4f\n", score(instance.signal, built_in[0].mean).mse);
    std::printf("own   MSE %.4f\n", score(instance.signal, own).mse);
    std::printf("bamp  MSE %.4f\n", score(instance.signal, built_in[1].mean).mse);
}
