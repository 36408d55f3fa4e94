// The table of estimators, and every call that takes a Method.

#include "estimators/methods.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "evolution/state_evolution.hpp"
#include "model/laws/arguments.hpp"
#include "structpca/estimators/blind.hpp"

namespace structpca {
namespace {

Estimate estimate_without_model(Observation& observation, const SpikedModel&, const Vector&) {
    auto blind = blind_estimate(*observation.diagonalise());
    return {std::move(blind.mean), {}, 0, blind.status};
}

void add_blind_cost(Workload& load, const NoiseLaw&, AmpVariant, const Schedule&) {
    load.diagonalises = true;
    load.basis_products += 70;
}

const EngineCode blind_engine{.at_once = estimate_without_model, .add_cost = add_blind_cost};

}  // namespace

std::span<const MethodInfo> methods() {
    // clang-format off
    static constexpr MethodInfo rows[] = {
        {Method::pca, "pca", Engine::pca, {}, &pca_engine},
        {Method::fan, "fan", Engine::amp, {}, &amp_engine},
        {Method::zhong, "zhong", Engine::amp, {.memory = true}, &amp_engine},
        {Method::bamp, "bamp", Engine::amp, {.preprocessed = true}, &amp_engine},
        {Method::amp_ap, "amp-ap", Engine::amp, {.memory = true, .alternating = true}, &amp_engine},
        {Method::bamp_memory, "bamp-memory", Engine::amp, {.preprocessed = true, .memory = true},
         &amp_engine},
        {Method::oamp, "oamp", Engine::oamp, {}, &oamp_engine},
        {Method::blind, "blind", Engine::blind, {}, &blind_engine},
    };
    // clang-format on
    return rows;
}

const MethodInfo& method_info(Method method) {
    const auto rows = methods();
    const auto found = std::find_if(rows.begin(), rows.end(),
                                    [&](const MethodInfo& row) { return row.kind == method; });
    if (found == rows.end()) {
        throw std::invalid_argument("there is no such method");
    }
    return *found;
}

std::vector<Estimate> run_estimators(Observation& observation, const SpikedModel& model,
                                     std::span<const Method> list, const RunOptions& options) {
    std::vector<MethodInfo> rows(list.size());
    std::transform(list.begin(), list.end(), rows.begin(), method_info);
    return run_in_lockstep(observation, model, rows, options);
}

std::vector<double> predicted_mse(const SpikedModel& model, Method method,
                                  const Schedule& schedule) {
    check_snr(model.snr);
    check_schedule(schedule);
    const MethodInfo& info = method_info(method);
    std::vector<double> curve = info.code->evolution != nullptr
                                    ? info.code->evolution(model, info.variant, schedule)
                                    : std::vector<double>();
    const double last = curve.empty() ? std::numeric_limits<double>::quiet_NaN() : curve.back();
    curve.resize(schedule.iterations, last);
    return curve;
}

Workload workload_of(std::span<const Method> list, const NoiseLaw& noise,
                     const Schedule& schedule) {
    Workload load;
    for (const Method method : list) {
        const MethodInfo& info = method_info(method);
        load.vectors += 1;
        load.basis_products += info.code->recursion != nullptr ? 2 * schedule.iterations - 1 : 0;
        if (info.code->add_cost != nullptr) {
            info.code->add_cost(load, noise, info.variant, schedule);
        }
    }
    return load;
}

double prediction_seconds(std::span<const Method> list, const Schedule& schedule) {
    double seconds = 0;
    for (const Method method : list) {
        seconds += method_info(method).code->evolution_seconds;
    }
    return seconds * schedule.iterations * schedule.iterations;
}

}  // namespace structpca
