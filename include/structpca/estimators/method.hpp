#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "structpca/model/noise_law.hpp"
#include "structpca/model/spiked_model.hpp"

namespace structpca {

enum class Method { pca, fan, zhong, bamp, amp_ap, bamp_memory, oamp, blind };

/// The family of a method.
enum class Engine { pca, amp, oamp, blind };

/// An AMP is f^t = F(Y) u^t - sum_i c_ti u^i, with u^(t+1) a function of the past f's.
struct AmpVariant {
    bool preprocessed = false;  ///< F is J, not the identity.
    bool memory = false;        ///< The posterior mean is given every f, not just the last.
    bool alternating = false;   ///< period - 1 linear steps precede each posterior mean.
};

/// How an engine runs, what it costs and what it is predicted to reach. Internal.
struct EngineCode;

struct MethodInfo {
    Method kind;
    std::string_view name;
    Engine engine;
    AmpVariant variant;
    const EngineCode* code = nullptr;
};

std::span<const MethodInfo> methods();
const MethodInfo& method_info(Method method);

/// What the iterative methods share. One iteration is one posterior mean.
struct Schedule {
    int iterations = 10;
    std::optional<int> period;       ///< AMP-AP's products per iteration; see `period_for`.
    std::optional<double> informed;  ///< The informed start's epsilon^2; empty for spectral.
};

/// The schedule's period if it has one, else K, or 3 where V is no polynomial.
int period_for(const Schedule& schedule, const NoiseLaw& noise);

/// The MSE after each iteration as N grows: the state evolution, or PCA's limit repeated. NaN for
/// `blind`.
std::vector<double> predicted_mse(const SpikedModel& model, Method method,
                                  const Schedule& schedule);

/// How a run ended, judged without the true signal. The numbers are stored in results files.
enum class Status : std::int8_t {
    converged = 0,
    moving = 1,
    collapsed = 2,
    no_outlier = 3,
    failed = 4,  ///< Only of a user's own estimator, which gave no estimate.
};

}  // namespace structpca
