#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <stdexcept>

#include "analysis/matrix/routes.hpp"
#include "analysis/matrix/tuning.hpp"
#include "estimators/blind/tuning.hpp"
#include "structpca/estimators/prior_fit.hpp"

namespace structpca {
namespace {

/// The law of one spike's entries: the mean of their posteriors, pooled in narrow bins.
Prior pooled_posteriors(const Vector& means, const Vector& variances) {
    const double width = std::max(means.maxCoeff() - means.minCoeff(), 1e-9) / 20;
    std::map<long, Component> bins;
    for (Index row = 0; row < means.size(); ++row) {
        Component& sums = bins[std::lround(means[row] / width)];
        sums.weight += 1;
        sums.mean += means[row];
        sums.variance += means[row] * means[row] + variances[row];
    }
    std::vector<Component> components;
    for (const auto& [place, sums] : bins) {
        const double mean = sums.mean / sums.weight;
        components.push_back(
            {sums.weight, mean, std::max(sums.variance / sums.weight - mean * mean, 0.0)});
    }
    return {"learned", components};
}

/// (M4): noise turns close spikes into one another, which no prior can undo.
void add_rotation_error(const Vector& eigenvalues, const Matrix& couplings,
                        MatrixFindings& findings) {
    const Index outliers = std::max(findings.spikes, findings.estimate.test.outliers);
    findings.span_mses = findings.predicted_mses;
    std::vector<std::string> pairs;
    for (Index c = 0; c < findings.spikes; ++c) {
        double odds = 0;
        for (Index other = 0; other < std::min(outliers, couplings.cols()); ++other) {
            const double gap = (eigenvalues[c] - eigenvalues[other]) / couplings(c, other);
            odds += other == c ? 0 : 1 / (1 + gap * gap);
            if (other == c + 1 && gap < blind_tuning::mixing_couplings) {
                pairs.push_back(fmt::format("{} and {}", c + 1, c + 2));
            }
        }
        for (double* mse : {&findings.predicted_mses[c], &findings.pca_predicted_mses[c]}) {
            *mse += (1 - 2 * *mse) * odds / (1 + odds);
        }
    }
    if (!pairs.empty()) {
        add_doubt(findings, MatrixCaveat::rough,
                  "spikes {} are so close in size that each may be mixed with the other; the "
                  "space that they span is known better than either",
                  fmt::join(pairs, ", "));
    }
}

}  // namespace

bool is_for_one_spike(const MatrixOptions& options) {
    return options.prior || options.noise || options.learned_degree;
}

Index settle_rank(Index outliers, Index size, const MatrixOptions& options,
                  MatrixFindings& findings) {
    if (!options.rank) {
        if (outliers > most_spikes) {
            add_doubt(findings, MatrixCaveat::rough, "only the first {} spikes are estimated",
                      most_spikes);
        }
        return std::clamp<Index>(outliers, options.level == 1 && size > 1 ? 1 : 0, most_spikes);
    }
    const Index most = std::max<Index>(size / 2, 1);
    if (*options.rank > most) {
        throw std::invalid_argument(
            fmt::format("rank {} leaves too little noise to learn from: this matrix allows {}",
                        *options.rank, most));
    }
    if (*options.rank > outliers) {
        add_doubt(findings, MatrixCaveat::rough,
                  "the rank is {}, but {} clear of the noise; the rest may be noise", *options.rank,
                  outliers == 0   ? "no spike stands"
                  : outliers == 1 ? "only 1 spike stands"
                                  : fmt::format("only {} spikes stand", outliers));
    }
    return *options.rank;
}

bool has_low_outlier(const Vector& eigenvalues) {
    return test_for_spike(-eigenvalues.reverse(), blind_tuning::low_outlier_level).outliers > 0;
}

BlindOptions blind_options(const MatrixOptions& options, Index rows) {
    BlindOptions blind;
    blind.prior = options.prior;
    blind.noise = options.noise;
    blind.level = options.rank ? 1 : options.level;
    if (options.method == Method::blind) {
        blind.iterations = options.iterations.value_or(blind.iterations);
    }
    blind.on_iteration = [&options, rows](int iteration, double mse) {
        Stage{options.progress, "iterating"}(0);
        if (options.on_progress) {  // A stage has no place for the MSE.
            options.on_progress({MatrixProgress::Stage::iterating, rows, mse, iteration});
        }
    };
    return blind;
}

void warn_of_caveats(const MatrixOptions& options, MatrixFindings& findings) {
    for (const Caveat caveat : findings.estimate.caveats) {
        switch (caveat) {
            case Caveat::near_threshold:
                add_doubt(
                    findings, MatrixCaveat::rough,
                    "the spike is near the detection threshold, so the SNR and the predicted error "
                    "are uncertain, and the estimate departs from PCA's only on strong evidence");
                break;
            case Caveat::further_outliers:
                add_doubt(findings, MatrixCaveat::rough,
                          "there are further outliers: {} eigenvalues stand clear of the bulk, and "
                          "these options are for one spike, so only the outermost is estimated",
                          findings.estimate.test.outliers);
                break;
            case Caveat::few_rows:
                break;  // `analyse_matrix` names the rows, for every spike of every model.
            case Caveat::entangled_outliers:
                add_doubt(findings, MatrixCaveat::misfit,
                          "the spike is mixed with, or depends on, another eigenvector; falling "
                          "back to PCA");
                break;
            case Caveat::uneven_noise:
                add_doubt(findings, MatrixCaveat::misfit,
                          "the model fits badly: some rows are much noisier than others, so the "
                          "noise is not rotationally invariant; falling back to PCA (rescaling the "
                          "rows and columns to equal noise may help)");
                break;
            case Caveat::wrong_noise:
                add_doubt(
                    findings, MatrixCaveat::wrong_noise,
                    "the model fits badly: the eigenvalues do not follow {}; falling back to PCA",
                    options.noise.value().label());
                break;
            case Caveat::wrong_prior:
                add_doubt(findings, MatrixCaveat::wrong_prior,
                          "the model fits badly: the spike's entries do not follow {}; falling "
                          "back to PCA",
                          options.prior.value().label());
        }
    }
}

void adopt_first_spike(MatrixFindings& findings) {
    const BlindEstimate& first = findings.estimate;
    findings.spikes = 1;
    findings.estimates = first.mean;
    findings.variances = first.variance;
    findings.pcas = first.pca;
    findings.snrs = Vector::Constant(1, first.spectrum.snr);
    findings.predicted_mses = Vector::Constant(1, posterior_mse(first.variance.mean()));
    findings.pca_predicted_mses = Vector::Constant(1, posterior_mse(first.spectrum.miss));
}

Vector adopt_pca(const Matrix& vectors, const Vector& squared_cosines, MatrixFindings& findings) {
    Vector signs(vectors.cols());
    findings.spikes = vectors.cols();
    findings.pcas = findings.variances = vectors;
    findings.pca_predicted_mses.resize(findings.spikes);
    for (Index c = 0; c < findings.spikes; ++c) {
        signs[c] = vectors.col(c).array().cube().sum() >= 0 ? 1 : -1;
        findings.pcas.col(c) *=
            signs[c] * std::sqrt(static_cast<double>(vectors.rows()) * squared_cosines[c]);
        findings.variances.col(c).setConstant(1 - squared_cosines[c]);
        findings.pca_predicted_mses[c] = posterior_mse(1 - squared_cosines[c]);
    }
    findings.estimates = findings.pcas;
    findings.predicted_mses = findings.pca_predicted_mses;
    findings.snrs = Vector::Constant(findings.spikes, std::numeric_limits<double>::quiet_NaN());
    findings.method = Method::pca;
    findings.estimate.status = Status::converged;
    findings.estimate.spectrum.overlap = squared_cosines[0];
    findings.estimate.spectrum.miss = 1 - squared_cosines[0];
    return signs;
}

double estimate_jointly(MatrixSpectrum& matrix, const SpikeLaws& laws, Index reported,
                        int iterations, const MatrixOptions& options, MatrixFindings& findings) {
    const Index rows = matrix.eigenvalues().size();
    const Vector signs =
        adopt_pca(matrix.top(reported), laws.side.overlap.head(reported), findings);
    findings.snrs = laws.snrs.head(reported);

    BlindEstimate& first = findings.estimate;
    double evidence = 0;
    if (options.method == Method::blind && first.caveats.empty() &&
        rows >= matrix_tuning::fewest_rows &&
        laws.side.overlap.maxCoeff() < 1 - blind_tuning::negligible_miss) {
        FactorOptions steps;
        steps.iterations = std::min(iterations, options.iterations.value_or(iterations));
        steps.stage = {options.progress, "estimating"};
        const FactorIterate last = matrix.iterate(laws.side, steps);
        const Matrix variances = last.variance.leftCols(reported).cwiseMax(0);
        if (last.mean.allFinite() && variances.sum() < findings.variances.sum()) {
            findings.estimates = last.mean.leftCols(reported) * signs.asDiagonal();
            findings.variances = variances;
            for (Index c = 0; c < reported; ++c) {
                findings.predicted_mses[c] = posterior_mse(variances.col(c).mean());
            }
            findings.method = Method::blind;
            first.prior = pooled_posteriors(findings.estimates.col(0), variances.col(0));
            first.beyond_pca = true;
            first.iterations = steps.iterations;
            if (last.mean.cols() == 1) {
                evidence = learn_prior(std::sqrt(static_cast<double>(rows)) *
                                           last.unshrunk.col(0).normalized(),
                                       std::pow(last.whitening(0, 0), -2))
                               .evidence;
            }
        }
    }
    first.mean = findings.estimates.col(0);
    first.variance = findings.variances.col(0);
    first.pca = findings.pcas.col(0);
    add_rotation_error(matrix.eigenvalues(), laws.couplings, findings);
    return evidence;
}

void withhold_spike(Index spike, MatrixFindings& findings) {
    constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
    findings.estimates.col(spike) = findings.pcas.col(spike);
    findings.variances.col(spike).setConstant(unknown);
    findings.predicted_mses[spike] = findings.pca_predicted_mses[spike] = unknown;
    if (findings.span_mses.size() > 0) {
        findings.span_mses[spike] = unknown;
    }
    if (spike == 0) {
        findings.estimate.prior = BlindEstimate().prior;
        findings.estimate.beyond_pca = false;
    }
    if (findings.predicted_mses.array().isNaN().all()) {
        findings.method = Method::pca;
    }
}

void withhold_prediction(const std::string& reason, MatrixFindings& findings, MatrixCaveat kind) {
    if (findings.spikes == 0 || findings.predicted_mses.array().isNaN().all()) {
        return;
    }
    for (Index spike = 0; spike < findings.spikes; ++spike) {
        withhold_spike(spike, findings);
    }
    add_doubt(findings, kind, "the result is PCA's, with no predicted error, because {}", reason);
}

}  // namespace structpca
