#include "analysis/matrix/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <stdexcept>

#include "analysis/matrix/routes.hpp"
#include "analysis/matrix/tuning.hpp"
#include "structpca/estimators/potential_fit.hpp"

namespace structpca {
namespace {

void require_range(const char* name, double value, double least, double most) {
    if (!(value >= least && value <= most)) {
        throw std::invalid_argument(
            fmt::format("{} {} is outside [{}, {}]", name, value, least, most));
    }
}

}  // namespace

const std::string& model_name(MatrixModel model) {
    return matrix_model_names().at(static_cast<std::size_t>(model));
}

std::string option_against(MatrixModel model, const MatrixOptions& options) {
    if (model != MatrixModel::additive && (options.noise || options.learned_degree)) {
        return "a potential";
    }
    const bool has_bottom = model == MatrixModel::additive || model == MatrixModel::graph;
    return options.bottom && !has_bottom ? "a spike at the bottom" : "";
}

const std::vector<std::string>& matrix_model_names() {
    static const std::vector<std::string> names{"additive", "covariance", "distance", "graph"};
    return names;
}

std::optional<MatrixModel> parse_matrix_model(std::string_view name) {
    const std::vector<std::string>& names = matrix_model_names();
    if (const auto found = std::find(names.begin(), names.end(), name); found != names.end()) {
        return static_cast<MatrixModel>(found - names.begin());
    }
    if (name != "auto") {
        throw std::invalid_argument(
            fmt::format("the model '{}' is none of auto, {}", name, fmt::join(names, ", ")));
    }
    return std::nullopt;
}

void check_options(const MatrixOptions& options) {
    if (options.noise && options.learned_degree) {
        throw Refusal(MatrixCaveat::two_potentials,
                      "a given and a learned potential exclude each other");
    }
    const MethodInfo& method = method_info(options.method);
    const bool needs_law = method.engine == Engine::amp || method.engine == Engine::oamp;
    if (needs_law && !options.noise && !options.learned_degree) {
        throw Refusal(MatrixCaveat::no_potential,
                      fmt::format("the estimator {} needs the noise's potential", method.name));
    }
    if (options.bottom && options.noise && !options.noise->degree()) {
        throw Refusal(
            MatrixCaveat::no_polynomial,
            fmt::format("a spike at the bottom needs a polynomial potential, and {} is none",
                        options.noise->label()));
    }
    require_range("level", options.level, 0, 1);
    require_range("iterations", options.iterations.value_or(1), 1, 100);
    require_range("the learned degree", options.learned_degree.value_or(1), 1,
                  highest_learned_degree + 1);
    require_range("rank", static_cast<double>(options.rank.value_or(1)), 1, most_spikes);
    require_range("samples", static_cast<double>(options.samples.value_or(2)), 2, 1e15);
    if (options.rank.value_or(1) > 1 && is_for_one_spike(options)) {
        throw Refusal(MatrixCaveat::laws_of_one_spike, "a prior and a potential are for one spike");
    }
    if (const std::string need = option_needing_exact(options);
        options.solver == Solver::krylov && !need.empty()) {
        throw std::invalid_argument(need +
                                    " needs every eigenvalue, which only the exact solver finds");
    }
    if (options.model) {
        if (const std::string against = option_against(*options.model, options); !against.empty()) {
            throw std::invalid_argument(fmt::format("{} does not apply to the {} model", against,
                                                    model_name(*options.model)));
        }
    }
    if (options.samples &&
        (options.model == MatrixModel::additive || options.model == MatrixModel::graph ||
         !option_against(MatrixModel::covariance, options).empty())) {
        throw std::invalid_argument(
            "samples are for the covariance and distance models, which the other options rule out");
    }
}

}  // namespace structpca
