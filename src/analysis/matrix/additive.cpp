#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "analysis/matrix/routes.hpp"
#include "estimators/blind/tuning.hpp"
#include "spectrum/spike_count.hpp"
#include "structpca/estimators/estimate.hpp"
#include "structpca/estimators/potential_fit.hpp"

namespace structpca {
namespace {

/// Of a joint estimate, of several spikes and of one.
constexpr int additive_iterations = 3;
constexpr int lone_iterations = 8;

/// The coefficients of p(-x), or with `odd` of -p(-x), from those of p(x).
std::vector<double> mirrored_polynomial(std::vector<double> coefficients, bool odd) {
    for (std::size_t power = odd ? 0 : 1; power < coefficients.size(); power += 2) {
        coefficients[power] = -coefficients[power];
    }
    return coefficients;
}

/// The law of -Z.
NoiseLaw mirrored_noise(const NoiseLaw& noise) {
    return NoiseLaw::from_polynomial(noise.label(),
                                     mirrored_polynomial(noise.slope_series().monomials(), true));
}

/// Takes the given law or learns one, if either is asked for. False if it fits the bulk badly.
bool settle_noise_law(const MatrixOptions& request, MatrixFindings& findings) {
    const LearnedSpectrum& spectrum = findings.estimate.spectrum;
    const std::optional<int> degree = request.learned_degree;
    findings.noise = degree ? learn_potential(spectrum, *degree) : request.noise;
    if (!findings.noise) {
        return true;
    }
    const NoiseLaw& noise = *findings.noise;
    if (degree && noise.degree() != degree) {
        add_doubt(findings, MatrixCaveat::misfit,
                  "no V' of degree {} gives these moments on one interval; using degree {}",
                  *degree, noise.degree().value_or(1));
    }
    const LawFit fit = assess_law(spectrum, noise);
    if (fit == LawFit::rough) {
        add_doubt(findings, MatrixCaveat::misfit,
                  "the eigenvalues follow {} only roughly; the default estimator without a "
                  "potential may do better",
                  degree ? "the learned potential" : noise.label());
    } else if (fit == LawFit::bad && degree) {
        add_doubt(
            findings, MatrixCaveat::misfit,
            "the model fits badly: the eigenvalues do not follow the learned potential; try a "
            "higher degree");
    }
    return fit != LawFit::bad;
}

/// Runs an estimator that needs the model on the model as learned. False if it loses the spike.
bool run_on_learned_model(const MatrixOptions& request, const DiagonalObservation& observation,
                          const NoiseLaw& noise, BlindEstimate& estimate) {
    const LearnedSpectrum& spectrum = estimate.spectrum;
    // A polynomial J would blow the other outliers up.
    Vector values = spectrum.values.cwiseMax(spectrum.bulk.minCoeff()).cwiseMin(spectrum.bulk[0]);
    values[0] = spectrum.values[0];
    DiagonalObservation standardised(values, observation.basis());
    const SpikedModel model{noise, request.prior.value_or(estimate.prior), spectrum.snr};
    RunOptions options;
    options.schedule.iterations = request.iterations.value_or(options.schedule.iterations);
    options.keep_variances = true;
    Estimate result = run_estimators(standardised, model, std::array{request.method}, options)[0];
    if (result.status == Status::collapsed || result.status == Status::no_outlier) {
        return false;
    }
    // Two sound estimates of x agree at least as well as E[X U] = 1 - chi and omega imply.
    const double chi = result.variance.mean();
    const double agreement = result.mean.dot(estimate.pca) / static_cast<double>(values.size());
    if (chi > 1.01 * spectrum.miss || std::abs(agreement) < 0.9 * (1 - chi) * spectrum.overlap) {
        return false;
    }
    estimate.mean = std::copysign(1.0, agreement) * result.mean;
    estimate.variance = std::move(result.variance);
    estimate.prior = model.prior;
    estimate.beyond_pca = true;
    return true;
}

void keep_pca(MatrixFindings& findings) {
    BlindEstimate& estimate = findings.estimate;
    estimate.mean = estimate.pca;
    estimate.variance.setConstant(estimate.spectrum.miss);
    estimate.beyond_pca = false;
    findings.method = Method::pca;
}

void apply_method(const MatrixOptions& request, const DiagonalObservation& observation,
                  bool noise_fits, MatrixFindings& findings) {
    BlindEstimate& estimate = findings.estimate;
    if (request.method == Method::blind) {
        findings.method = estimate.beyond_pca ? Method::blind : Method::pca;
    } else if (request.method == Method::pca || estimate.status == Status::collapsed) {
        keep_pca(findings);
    } else if (noise_fits &&
               run_on_learned_model(request, observation, findings.noise.value(), estimate)) {
        findings.method = request.method;
    } else {
        add_doubt(findings, MatrixCaveat::misfit,
                  "{} {}; falling back to PCA (the default estimator may do better)",
                  method_info(request.method).name,
                  noise_fits ? "did not improve on its start" : "needs a potential that fits");
        keep_pca(findings);
    }
}

void expand_polynomials(const NoiseLaw& noise, bool bottom, MatrixFindings& findings) {
    findings.slope = noise.slope_series().monomials();
    if (findings.estimate.detected()) {
        findings.preprocessing = noise.preprocessing(findings.estimate.spectrum.snr).monomials();
        findings.preprocessing.resize(findings.slope.size());
    }
    if (bottom) {
        findings.slope = mirrored_polynomial(findings.slope, true);
        findings.preprocessing = mirrored_polynomial(findings.preprocessing, false);
    }
}

void estimate_one_spike(DiagonalObservation& observation, MatrixOptions request,
                        MatrixFindings& findings) {
    if (request.bottom && request.noise) {
        request.noise = mirrored_noise(*request.noise);
    }
    if (request.learned_degree && *request.learned_degree % 2 == 0) {
        // A V that confines has even degree, so an even number can only mean V's own.
        --*request.learned_degree;
    }
    findings.estimate = blind_estimate(observation, blind_options(request, observation.size()));
    warn_of_caveats(request, findings);
    const bool noise_fits = settle_noise_law(request, findings);
    if (findings.noise && findings.noise->degree()) {
        expand_polynomials(*findings.noise, request.bottom, findings);
    }
    if (findings.estimate.detected()) {
        apply_method(request, observation, noise_fits, findings);
        adopt_first_spike(findings);
    }
}

}  // namespace

double estimate_additive_spikes(MatrixSpectrum& matrix, const MatrixOptions& options,
                                Index reported, MatrixFindings& findings) {
    const Vector& eigenvalues = matrix.eigenvalues();
    const Index n = eigenvalues.size();
    const Index modelled = std::max(reported, findings.estimate.test.outliers);
    findings.estimate.spectrum = learn_spectrum(eigenvalues, modelled);
    std::vector<LearnedSpectrum> spectra;
    SpikeLaws laws{learn_additive_law(eigenvalues, modelled, spectra), Vector(modelled),
                   Matrix(modelled, modelled)};
    for (Index c = 0; c < modelled; ++c) {
        const LearnedSpectrum& spectrum = spectra[c];
        laws.snrs[c] = spectrum.snr;
        const double coupling =
            spectrum.noise_sd * (1 + spectrum.snr) / std::sqrt(static_cast<double>(n));
        laws.couplings.row(c).head(c + 1).setConstant(coupling);
        laws.couplings.col(c).head(c + 1).setConstant(coupling);
    }
    if (matrix.unevenness(findings.estimate.spectrum, modelled) >
        blind_tuning::harmless_unevenness +
            blind_tuning::chance_unevenness / std::sqrt(static_cast<double>(n))) {
        findings.estimate.caveats.push_back(Caveat::uneven_noise);
        warn_of_caveats(options, findings);
    }
    return estimate_jointly(matrix, laws, reported,
                            modelled == 1 ? lone_iterations : additive_iterations, options,
                            findings);
}

void analyse_additive(MatrixSpectrum& matrix, const MatrixOptions& options,
                      MatrixFindings& findings) {
    const Vector& eigenvalues = matrix.eigenvalues();
    SpikeTest& test = findings.estimate.test;
    const SpikeCount count = matrix.count(eigenvalues, {.edge = false, .gap_level = options.level});
    test = count.test;
    test.outliers = count.clear;
    const Index spikes = settle_rank(test.outliers, eigenvalues.size(), options, findings);
    if (matrix.observation() != nullptr &&
        (std::max(spikes, test.outliers) <= 1 || is_for_one_spike(options))) {
        estimate_one_spike(*matrix.observation(), options, findings);
    } else if (spikes > 0) {
        estimate_additive_spikes(matrix, options, spikes, findings);
    } else {
        findings.estimate.spectrum = learn_spectrum(eigenvalues, 0);
        if (test.p_value < blind_tuning::suggestive_level_factor * options.level) {
            MatrixFindings tried = findings;
            tried.estimate.test.outliers = 1;
            if (estimate_additive_spikes(matrix, options, 1, tried) >=
                blind_tuning::decisive_evidence) {
                findings = std::move(tried);
            }
        }
    }
    if (matrix.observation() == nullptr && findings.spikes == 1 &&
        test.gap < blind_tuning::comfortable_gap) {
        add_doubt(findings, MatrixCaveat::rough,
                  "the spike is near the detection threshold, so the SNR and the predicted error "
                  "are uncertain");
    }
    const std::vector<Caveat>& caveats = findings.estimate.caveats;
    if (std::count(caveats.begin(), caveats.end(), Caveat::uneven_noise) > 0) {
        withhold_prediction("the model fits badly", findings);
    }
    if (eigenvalues.size() < smallest_testable_size) {
        add_doubt(findings, MatrixCaveat::rough,
                  "a matrix needs at least {} rows for a spike to be told from noise",
                  smallest_testable_size);
    }
    if (findings.spikes == 0 && matrix.low_outlier().size() > 0) {
        add_doubt(findings,
                  options.bottom ? MatrixCaveat::outlier_at_top : MatrixCaveat::outlier_at_bottom,
                  "the other end of the spectrum has an outlier");
    }
}

}  // namespace structpca
