#include "structpca/model/instance.hpp"

#include <fmt/format.h>

#include <bit>
#include <stdexcept>

#include "model/laws/arguments.hpp"
#include "model/symmetric/noise_draw.hpp"
#include "model/symmetric/rank_one_observation.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"
#include "structpca/model/data_basis.hpp"
#include "structpca/model/dense_observation.hpp"
#include "structpca/model/hadamard_basis.hpp"
#include "structpca/model/lazy_haar.hpp"
#include "structpca/model/trace_ensemble.hpp"

namespace structpca {

Vector draw_spectrum(const NoiseLaw& noise, Index n, const Sampling& sampling,
                     RandomStream random) {
    Vector spectrum = long_vector(n);
    const std::span<double> values(spectrum.data(), n);
    const double half_cell = 0.5 / static_cast<double>(n);
    switch (sampling.spectrum) {
        case SpectrumKind::iid:
            random.fill_uniform(values);
            noise.quantiles(values);
            return spectrum;
        case SpectrumKind::quantile:
            spectrum.setLinSpaced(half_cell, 1 - half_cell);
            noise.quantiles(values);
            break;
        case SpectrumKind::trace:
            spectrum = Eigen::Map<const Vector>(draw_trace_spectrum(noise, n, random).data(), n);
            break;
    }
    // These come sorted, and only a Haar basis is blind to their order.
    if (sampling.basis != BasisKind::haar) {
        random.shuffle(values);
    }
    return spectrum;
}

std::unique_ptr<Basis> draw_basis(Index n, const Sampling& sampling, Index products,
                                  RandomStream random) {
    switch (sampling.basis) {
        case BasisKind::hadamard:
            return hadamard_basis(n, random);
        case BasisKind::data:
            if (!sampling.data) {
                throw std::invalid_argument("a data basis needs its table");
            }
            return explicit_basis({sampling.data, &sampling.data->axes});
        case BasisKind::haar:
        case BasisKind::haar_dense:
            break;
    }
    return lazy_haar_basis(n, products, random, sampling.precision);
}

RandomStream trial_stream(const SpikedModel& model, Index n, std::uint64_t seed,
                          std::int64_t trial) {
    return RandomStream(seed).child(fmt::format("{} {} {} {:.12g} {}", model.noise.label(),
                                                model.prior.label(), n, model.snr + 0.0, trial));
}

void check_sampling(const Sampling& sampling, const NoiseLaw& noise, Index n) {
    if (n < 2) {
        throw std::invalid_argument("n must be at least 2");
    }
    const auto size = static_cast<std::size_t>(n);
    if (sampling.basis == BasisKind::hadamard && !std::has_single_bit(size)) {
        throw std::invalid_argument(
            fmt::format("basis = hadamard needs n to be a power of two, such as {} or {}",
                        std::bit_floor(size), std::bit_ceil(size)));
    }
    if (sampling.basis == BasisKind::data && sampling.data && sampling.data->axes.rows() != n) {
        throw std::invalid_argument(
            fmt::format("the data basis sets n = {}", sampling.data->axes.rows()));
    }
    if (sampling.spectrum == SpectrumKind::trace && !noise.degree()) {
        throw std::invalid_argument(fmt::format(
            "spectrum = trace needs a polynomial potential on one interval, and {} is not one",
            noise.label()));
    }
}

Instance draw_instance(const SpikedModel& model, Index n, const Sampling& sampling,
                       std::int64_t trial, Index products) {
    check_sampling(sampling, model.noise, n);
    check_snr(model.snr);
    const RandomStream random = trial_stream(model, n, sampling.seed, trial);
    Vector signal = draw_signal(model.prior, n, sampling.signal, random.child("signal"));
    Vector spectrum = draw_spectrum(model.noise, n, sampling, random.child("spectrum"));
    Vector direction = long_vector(n);
    assign_scaled(direction, 1 / std::sqrt(static_cast<double>(n)), signal);

    if (sampling.basis == BasisKind::haar_dense) {
        Matrix lower = draw_dense_noise(spectrum, random.child("basis"));
        lower.selfadjointView<Eigen::Lower>().rankUpdate(direction, model.snr);
        return {std::move(signal), dense_observation(std::move(lower))};
    }
    std::unique_ptr<Basis> basis = draw_basis(n, sampling, products, random.child("basis"));
    basis->to_working(direction);
    return {std::move(signal),
            rank_one_observation({std::move(spectrum), std::move(direction), model.snr},
                                 std::move(basis))};
}

}  // namespace structpca
