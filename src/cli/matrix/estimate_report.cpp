#include <fmt/format.h>

#include <cmath>
#include <string_view>

#include "cli/matrix/estimate_request.hpp"
#include "cli/reading.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

std::string polynomial_text(const std::vector<double>& coefficients) {
    std::string text = fmt::format("{:.4g}", coefficients.front() + 0.0);
    for (std::size_t power = 1; power < coefficients.size(); ++power) {
        text +=
            fmt::format(" {} {:.4g} y{}", coefficients[power] < 0 ? '-' : '+',
                        std::abs(coefficients[power]), power > 1 ? fmt::format("^{}", power) : "");
    }
    return text;
}

/// In the notation of --prior, so that it can be pasted into a job.
std::string mixture_text(const Prior& prior) {
    std::string text = "mixture";
    for (const Component& part : prior.components()) {
        text += fmt::format(":{:.3g}/{:.3g}/{:.3g}", part.weight, part.mean, part.variance);
    }
    return text;
}

std::string p_value_text(double p_value) {
    return p_value < 1e-6 ? "p < 1e-06" : fmt::format("p = {:.2g}", p_value);
}

double spike_eigenvalue(const MatrixFindings& findings, Index spike) {
    return findings.eigenvalues[findings.bottom ? findings.eigenvalues.size() - 1 - spike : spike];
}

void report_several_spikes(const MatrixFindings& findings) {
    const auto figure = [](double value) {
        return std::isnan(value) ? "-" : fmt::format("{:.3g}", value);
    };
    print_fact("spikes", std::to_string(findings.spikes));
    print_fact("", "spike  eigenvalue      snr  predicted MSE     PCA's  within the span");
    for (Index c = 0; c < findings.spikes; ++c) {
        print_fact(
            "", fmt::format("{:>5} {:>11.6g} {:>8} {:>14} {:>9} {:>16}", c + 1,
                            spike_eigenvalue(findings, c), figure(findings.snrs[c]),
                            figure(findings.predicted_mses[c]),
                            figure(findings.pca_predicted_mses[c]), figure(findings.span_mses[c])));
    }
}

/// What speaks for a lone spike, in brackets; empty if no test does.
std::string test_text(const EstimateRequest& request, const MatrixFindings& findings) {
    const double p_value = findings.estimate.test.p_value;
    if (findings.model == MatrixModel::graph) {
        return "";
    }
    const bool by_gap =
        findings.spikes == 0 || p_value < request.options.level || request.options.rank;
    return fmt::format(" ({}{})", p_value_text(p_value),
                       by_gap ? ""
                       : findings.model == MatrixModel::additive
                           ? " by its gap, confirmed by its entries"
                           : " by its gap, but clear of the fitted edge");
}

void report_spike(const EstimateRequest& request, const MatrixFindings& findings) {
    const BlindEstimate& estimate = findings.estimate;
    print_fact("spike",
               fmt::format("{} at eigenvalue {:.6g}{}", request.options.rank ? "taken" : "detected",
                           spike_eigenvalue(findings, 0), test_text(request, findings)));
    if (!std::isnan(estimate.spectrum.snr)) {
        print_fact("snr", fmt::format("{:.4g}", estimate.spectrum.snr));
    }
    if (std::isnan(findings.predicted_mse)) {
        return;
    }
    if (request.options.prior) {
        print_fact("prior", request.options.prior->label() + " (given)");
    } else if (estimate.beyond_pca && estimate.test.outliers > 1 && !findings.noise) {
        print_fact("prior", "learned jointly with the further spikes");
    } else if (estimate.beyond_pca && findings.solver == Solver::krylov) {
        print_fact("prior", "learned");
    } else if (estimate.beyond_pca && estimate.prior.label() != "gaussian") {
        print_fact("prior", mixture_text(estimate.prior) + " (learned; weight/mean/variance)");
    } else if (request.options.method == Method::blind && estimate.status != Status::collapsed) {
        print_fact("prior", "no evidence against a Gaussian, for which PCA is optimal");
    }
}

void report_quality(const EstimateRequest& request, const MatrixFindings& findings, Method method) {
    const BlindEstimate& estimate = findings.estimate;
    print_fact("estimator", method == Method::blind
                                ? fmt::format("blind (OAMP, {} iterations)", estimate.iterations)
                                : std::string(method_info(method).name));
    if (findings.predicted_mses.array().isNaN().all()) {
        print_fact("predicted MSE", "none");
        return;
    }
    if (findings.spikes == 1) {
        print_fact("predicted MSE",
                   fmt::format("{:.3g} (PCA: {:.3g}; guessing zero: 0.5)", findings.predicted_mse,
                               findings.pca_predicted_mse));
    }
    if (findings.model == MatrixModel::additive && !findings.bottom &&
        findings.eigenvalues.minCoeff() > -1e-4 * estimate.spectrum.noise_sd &&
        request.options.model) {
        print_fact("note",
                   "no eigenvalue is negative: for a sample covariance, the predicted errors "
                   "can be far too low");
    }
}

}  // namespace

void report_findings(const EstimateRequest& request, const std::string& reading,
                     const MatrixFindings& findings) {
    const BlindEstimate& estimate = findings.estimate;
    print_fact("matrix", fmt::format("{0}, {1} x {1}", request.input, findings.estimates.rows()));
    fmt::print("{}", reading);
    print_fact("model", fmt::format("{}, because {}",
                                    matrix_model_names()[static_cast<std::size_t>(findings.model)],
                                    request.options.model
                                        ? "--model says so"
                                        : findings.model_reason + " (--model overrules this)"));
    if (findings.solver == Solver::krylov) {
        print_fact("solver", "krylov (--solver overrules this)");
    }
    if (findings.samples > 0) {
        print_fact(
            "samples",
            fmt::format("{:.0f} ({})", findings.samples,
                        request.options.samples
                            ? "given"
                            : "estimated for a sample covariance; --samples overrules this"));
    }
    if (findings.diagonal_shift != 0) {
        print_fact("diagonal", fmt::format("taken to be {:.3g} {} than a covariance's",
                                           std::abs(findings.diagonal_shift),
                                           findings.diagonal_shift > 0 ? "more" : "less"));
    }
    if (findings.entry_offset != 0) {
        print_fact("offset",
                   fmt::format("{:.6g} subtracted from every entry", findings.entry_offset));
    }
    if (findings.model != MatrixModel::graph) {
        print_fact("noise", fmt::format("eigenvalues of mean {:.4g} and standard deviation {:.4g}",
                                        findings.noise_mean, estimate.spectrum.noise_sd));
    }
    if (request.options.learned_degree) {
        print_fact("potential", "V'(y) = " + polynomial_text(findings.slope));
        if (!findings.preprocessing.empty()) {
            print_fact("preprocessing", "J(y) = " + polynomial_text(findings.preprocessing));
        }
    }
    if (findings.method) {
        if (findings.spikes == 1) {
            report_spike(request, findings);
        } else {
            report_several_spikes(findings);
        }
        report_quality(request, findings, *findings.method);
    } else {
        print_fact("spike", fmt::format("nothing detected{}; the estimate is all zeros",
                                        test_text(request, findings)));
    }
    std::fflush(stdout);
    for (const std::string& warning : findings.warnings) {
        warn(warning);
    }
}

}  // namespace structpca
