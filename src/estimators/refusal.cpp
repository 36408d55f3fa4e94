#include "structpca/evolution/refusal.hpp"

#include <fmt/format.h>

namespace structpca {

std::optional<std::string> refusal(Method method, const AnyNoise& noise) {
    const MethodInfo& info = method_info(method);
    const auto* law = std::get_if<NoiseLaw>(&noise);
    const char* reason = nullptr;
    if (law == nullptr && info.engine != Engine::pca && info.engine != Engine::oamp) {
        reason = "it needs a symmetric matrix, and this noise is rectangular";
    } else if (info.engine == Engine::amp && !law->has_series()) {
        reason = "its Onsager terms and its prediction need the law of a potential on one interval";
    } else if (info.engine == Engine::blind && law->support().size() > 1) {
        reason = "it would take an outlier in a gap of this spectrum for noise";
    }
    if (reason == nullptr) {
        return std::nullopt;
    }
    return fmt::format("{} cannot run in {}: {}; pca and oamp can", info.name, label_of(noise),
                       reason);
}

}  // namespace structpca
