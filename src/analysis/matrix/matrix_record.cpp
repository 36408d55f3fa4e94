#include <fmt/format.h>
#include <fmt/ranges.h>

#include "structpca/analysis/matrix.hpp"

namespace structpca {
namespace {

void add_prior(Record& record, const Prior& prior) {
    const auto count = static_cast<Index>(prior.components().size());
    Matrix columns(count, 3);
    for (Index k = 0; k < count; ++k) {
        const Component& part = prior.components()[k];
        columns.row(k) << part.weight, part.mean, part.variance;
    }
    record.add("prior_weight", {"component"}, columns.col(0));
    record.add("prior_mean", {"component"}, columns.col(1));
    record.add("prior_variance", {"component"}, columns.col(2));
}

void add_noise_law(Record& record, const NoiseLaw& noise, const MatrixFindings& findings) {
    constexpr Index points = 401;
    const double sd = findings.estimate.spectrum.noise_sd;
    Vector nodes = Vector::LinSpaced(points, noise.lower_edge(), noise.upper_edge());
    if (findings.bottom) {
        nodes.reverseInPlace();
    }
    record.add("density_x", {"density_point"},
               Vector(findings.noise_mean + (findings.bottom ? -sd : sd) * nodes.array()));
    record.add("density", {"density_point"},
               nodes.unaryExpr([&](double x) { return noise.density(x) / sd; }));
    if (!findings.slope.empty()) {
        record.add("potential_slope", {"power"},
                   Vector::Map(findings.slope.data(), std::ssize(findings.slope)));
    }
    if (!findings.preprocessing.empty()) {
        record.add("preprocessing", {"power"},
                   Vector::Map(findings.preprocessing.data(), std::ssize(findings.preprocessing)));
    }
}

}  // namespace

Record record_of(const MatrixFindings& findings) {
    const BlindEstimate& estimate = findings.estimate;
    Record record;
    record.attributes = {
        {"spike", findings.bottom ? "bottom" : "top"},
        {"estimator", findings.method ? std::string(method_info(*findings.method).name) : "none"},
        {"warnings", fmt::format("{}", fmt::join(findings.warnings, "\n"))},
        {"detected", std::int64_t{estimate.detected() ? 1 : 0}},
        {"outliers", std::int64_t{estimate.test.outliers}},
        {"p_value", estimate.test.p_value},
        {"snr", estimate.spectrum.snr},
        {"predicted_mse", findings.predicted_mse},
        {"pca_predicted_mse", findings.pca_predicted_mse},
        {"noise_mean", findings.noise_mean},
        {"noise_sd", estimate.spectrum.noise_sd},
        {"entry_offset", findings.entry_offset},
        {"model", matrix_model_names().at(static_cast<std::size_t>(findings.model))},
        {"model_reason", findings.model_reason},
        {"spikes", std::int64_t{findings.spikes}},
        {"samples", findings.samples},
        {"diagonal_shift", findings.diagonal_shift}};
    if (findings.solver != Solver::automatic) {
        record.attributes.insert(
            record.attributes.end(),
            {{"solver", findings.solver == Solver::krylov ? "krylov" : "exact"},
             {"exact_values", std::int64_t{findings.exact_values}}});
    }
    record.add("estimate", {"row"}, estimate.mean);
    record.add("variance", {"row"}, estimate.variance);
    record.add("pca", {"row"}, estimate.pca);
    record.add("estimates", {"row", "spike"}, findings.estimates);
    record.add("variances", {"row", "spike"}, findings.variances);
    record.add("pcas", {"row", "spike"}, findings.pcas);
    record.add("snrs", {"spike"}, findings.snrs);
    record.add("predicted_mses", {"spike"}, findings.predicted_mses);
    record.add("pca_predicted_mses", {"spike"}, findings.pca_predicted_mses);
    record.add("span_mses", {"spike"}, findings.span_mses);
    if (findings.bethe_ratios.size() > 0) {
        record.add("bethe_ratios", {"mode"}, findings.bethe_ratios);
    }
    if (findings.parts.size() > 0) {
        record.add("part", {"row"}, findings.parts);
    }
    if (!findings.labels.empty()) {
        record.datasets.push_back({"label", {"row"}, findings.labels});
    }
    record.add("eigenvalues", {"rank"}, findings.eigenvalues);
    add_prior(record, estimate.prior);
    if (findings.noise) {
        add_noise_law(record, *findings.noise, findings);
    }
    return record;
}

}  // namespace structpca
