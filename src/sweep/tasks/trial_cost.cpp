// The memory and time that a trial takes.
#include <algorithm>
#include <cmath>

#include "estimators/methods.hpp"
#include "sweep/tasks/trial.hpp"

namespace structpca {
namespace {

Workload told_workload(const NoiseLaw& noise, const TrialPlan& plan) {
    // A script is taken to cost what OAMP does, besides its own process.
    std::vector<Method> list = plan.estimators;
    list.resize(list.size() + plan.scripts.size(), Method::oamp);
    Workload load =
        workload_of(list, std::get<NoiseLaw>(plan.assumed_noise.value_or(noise)), plan.schedule);
    constexpr double python_numbers = 1e7;
    load.vectors += 12 * static_cast<double>(plan.scripts.size());
    load.ledger_entries += python_numbers * static_cast<double>(plan.scripts.size());
    if (const auto spikes = static_cast<double>(plan.spikes.size()); spikes > 0) {
        load.vectors = spikes * (load.vectors + 8);
        load.basis_products *= spikes;
        load.passes *= spikes;
        load.matrix_products *= 2 * spikes;
    }
    return load;
}

RectangularCost planned_cost(const RectangularNoise& noise, std::int64_t n, const TrialPlan& plan) {
    return rectangular_cost(noise, n, plan.sampling, plan.estimators, plan.schedule,
                            plan.store_eigenvalues);
}

double symmetric_bytes(const NoiseLaw& noise, std::int64_t n, const TrialPlan& plan) {
    const Workload load = told_workload(noise, plan);
    const auto size = static_cast<double>(n);
    const double share = plan.sampling.precision == Precision::single ? 0.5 : 1;
    double columns = load.vectors + share * load.remembered + (plan.store_eigenvalues ? 10 : 0);
    if (plan.sampling.basis == BasisKind::haar_dense) {
        columns += (load.diagonalises ? 4 : 2) * size;
    } else {
        columns += load.diagonalises ? (plan.spikes.empty() ? 2 : 4) * size : 0;
        columns += plan.sampling.basis == BasisKind::haar
                       ? 2 * share * std::min(load.basis_products, size)
                       : 0;
    }
    return sizeof(double) * (columns * size + load.ledger_entries);
}

double symmetric_seconds(const NoiseLaw& noise, std::int64_t n, const TrialPlan& plan) {
    // Seconds per entry of a pass over memory, and per operation of a matrix product.
    constexpr double entry = 4e-10;
    constexpr double operation = 2e-11;
    const Workload load = told_workload(noise, plan);
    const auto size = static_cast<double>(n);
    const double products = load.basis_products;
    double seconds =
        1e-5 * products + entry * (load.ledger_operations +
                                   size * (load.passes + 30 * products + 6 * load.matrix_products));
    switch (plan.sampling.basis) {
        case BasisKind::haar:
            seconds += entry * size * products * std::min(products, size);
            break;
        case BasisKind::haar_dense:
            seconds += size * size * (3 * operation * size + entry * load.matrix_products);
            break;
        case BasisKind::hadamard:
            seconds += entry * size * products * std::log2(size);
            break;
        case BasisKind::data:
            seconds += entry * size * size * products;
            break;
    }
    if (load.diagonalises || plan.store_eigenvalues) {
        seconds += 100 * entry * size * size;
    }
    if (load.diagonalises && !plan.spikes.empty()) {
        seconds += 5 * operation * size * size * size;
    }
    if (plan.sampling.spectrum == SpectrumKind::trace) {
        seconds += 40 * entry * size * size;
    }
    return seconds;
}

}  // namespace

Index trial_products(const NoiseLaw& noise, std::int64_t n, const TrialPlan& plan) {
    const auto products = static_cast<Index>(told_workload(noise, plan).basis_products);
    return std::min<Index>(products, n) + std::ssize(plan.estimators) + 1;
}

Index trial_products(const RectangularNoise& noise, std::int64_t n, const TrialPlan& plan) {
    return planned_cost(noise, n, plan).products;
}

double trial_bytes(const AnyNoise& noise, std::int64_t n, const TrialPlan& plan) {
    const auto* rectangular = std::get_if<RectangularNoise>(&noise);
    return rectangular != nullptr ? planned_cost(*rectangular, n, plan).bytes
                                  : symmetric_bytes(std::get<NoiseLaw>(noise), n, plan);
}

double trial_cost(const AnyNoise& noise, std::int64_t n, const TrialPlan& plan) {
    const auto* rectangular = std::get_if<RectangularNoise>(&noise);
    return rectangular != nullptr ? planned_cost(*rectangular, n, plan).seconds
                                  : symmetric_seconds(std::get<NoiseLaw>(noise), n, plan);
}

}  // namespace structpca
