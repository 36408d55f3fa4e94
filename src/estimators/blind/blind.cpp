#include "structpca/estimators/blind.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "estimators/blind/blind_oamp.hpp"
#include "estimators/blind/tuning.hpp"
#include "structpca/estimators/potential_fit.hpp"
#include "structpca/model/random.hpp"

namespace structpca {
namespace {

/// The sign that the top eigenvector should take.
double orientation(const Vector& top, const LearnedSpectrum& spectrum,
                   const std::optional<Prior>& prior) {
    if (prior && !prior->symmetric() && spectrum.miss > blind_tuning::negligible_miss) {
        const double strength = spectrum.overlap / spectrum.miss;
        return fit_strength(top, strength, *prior).evidence >=
                       fit_strength(-top, strength, *prior).evidence
                   ? 1
                   : -1;
    }
    return top.array().cube().sum() >= 0 ? 1 : -1;
}

/// What can be seen before iterating that rules OAMP out.
std::optional<Caveat> find_obstacle(Basis& basis, const LearnedSpectrum& spectrum,
                                    const Vector& top, const BlindOptions& options) {
    const double root = std::sqrt(static_cast<double>(top.size()));
    if (spectrum.values[1] > spectrum.bulk[0] &&
        spectrum.values[0] - spectrum.values[1] <
            blind_tuning::mixing_couplings * (1 + spectrum.snr) / root) {
        return Caveat::entangled_outliers;
    }
    if (options.noise && assess_law(spectrum, *options.noise) == LawFit::bad) {
        return Caveat::wrong_noise;
    }
    if (noise_unevenness(basis, spectrum, top) >
        blind_tuning::harmless_unevenness + blind_tuning::chance_unevenness / root) {
        return Caveat::uneven_noise;
    }
    return std::nullopt;
}

/// Whether a learned prior explains the field far better than the given one.
bool contradicts_prior(const BlindIterate& iterate) {
    const double learned = learn_prior(iterate.field, iterate.expected_strength).evidence;
    return std::max(learned, 0.0) - iterate.fit.evidence >
           blind_tuning::chance_advantage +
               blind_tuning::harmless_advantage * static_cast<double>(iterate.field.size());
}

/// The weight of OAMP's result against PCA's, from 0 to 1: (B11).
double trust_in_prior(double evidence, const SpikeTest& test, const BlindOptions& options) {
    const bool near_threshold = test.gap < blind_tuning::comfortable_gap;
    if (options.prior && !near_threshold) {
        return 1;
    }
    const double scale =
        near_threshold ? blind_tuning::decisive_evidence : blind_tuning::strong_evidence;
    return evidence > blind_tuning::least_evidence ? -std::expm1(-std::pow(evidence / scale, 2))
                                                   : 0;
}

/// Mixes the iterate's posterior, with weight `trust`, into PCA's: (B11).
void adopt_iterate(const BlindIterate& iterate, double trust, BlindEstimate& result) {
    const Vector change = iterate.mean - result.pca;
    result.mean = iterate.mean - (1 - trust) * change;
    result.variance = trust * iterate.variance + (1 - trust) * result.variance +
                      trust * (1 - trust) * change.cwiseAbs2();
    result.prior = iterate.fit.prior;
    result.beyond_pca = true;
}

/// Replaces PCA's estimate by OAMP's where that is safe, and returns the evidence for its prior.
double improve_on_pca(Basis& basis, const Vector& top, double sign, const BlindOptions& options,
                      const Vector& model_phi, BlindEstimate& result) {
    const auto give_up = [&result](Caveat reason) {
        result.caveats.push_back(reason);
        result.status = Status::collapsed;
        return 0.0;
    };
    if (const auto obstacle = model_phi.size() > 0
                                  ? std::nullopt
                                  : find_obstacle(basis, result.spectrum, top, options)) {
        return give_up(*obstacle);
    }
    const BlindRun run = run_blind_oamp(basis, result.spectrum, top, sign, options, model_phi);
    const double evidence = run.best.fit.evidence;
    result.iterations = run.iterations;
    if (run.entangled && evidence > blind_tuning::least_evidence) {
        return give_up(Caveat::entangled_outliers);
    }
    if (options.prior && contradicts_prior(run.best)) {
        return give_up(Caveat::wrong_prior);
    }
    const double trust = trust_in_prior(evidence, result.test, options);
    const bool gains =
        run.best.mean_variance < (1 - blind_tuning::least_gain / 2) * result.spectrum.miss;
    if (trust > 0 && gains && run.best.mean.allFinite()) {
        adopt_iterate(run.best, trust, result);
        result.status = run.settled ? Status::converged : Status::moving;
    }
    return evidence;
}

BlindEstimate nothing_detected(const Vector& eigenvalues, const SpikeTest& test) {
    BlindEstimate result;
    result.test = test;
    result.spectrum = learn_spectrum(eigenvalues, 0);
    result.mean = result.variance = result.pca = Vector::Zero(eigenvalues.size());
    return result;
}

}  // namespace

double noise_unevenness(Basis& basis, const LearnedSpectrum& spectrum, const Vector& top) {
    constexpr Index probes = 8;
    const Index n = top.size();
    // Each eigenvector's sign is arbitrary. Fixing it by the data makes the figure repeatable.
    Vector weights = top.array().cube() + top.array().square();
    basis.to_working(weights);
    for (Index i = 0; i < n; ++i) {
        const double value = spectrum.values[i];
        const bool in_bulk = value <= spectrum.bulk[0] && value >= spectrum.bulk.tail(1)[0];
        weights[i] = in_bulk ? std::copysign(value, weights[i]) : 0;
    }
    Matrix products(n, probes);
    RandomStream(0).fill_normal({products.data(), static_cast<std::size_t>(products.size())});
    products = weights.asDiagonal() * products;
    basis.to_signal(products);

    // Different probes are independent, so their cross terms carry no sampling bias.
    const Eigen::ArrayXXd squares = products.array().square();
    const Eigen::ArrayXd sums = squares.rowwise().sum();
    const double cross = (sums.square() - squares.square().rowwise().sum()).mean();
    return cross / (probes * (probes - 1) * squares.mean() * squares.mean()) - 1;
}

double large_entries(const Vector& vector) {
    return 1 / vector.normalized().array().square().square().sum();
}

bool sits_on_few_rows(const Vector& vector) {
    return vector.size() > blind_tuning::fewest_rows_for_handful &&
           large_entries(vector) < blind_tuning::handful_of_rows;
}

double estimate_detected_spike(Basis& eigenbasis, const BlindOptions& options,
                               BlindEstimate& result, const Vector& model_phi) {
    const Index n = result.spectrum.values.size();
    const SpikeTest& test = result.test;
    Vector top = std::sqrt(static_cast<double>(n)) * Vector::Unit(n, 0);
    eigenbasis.to_signal(top);
    const double sign = orientation(top, result.spectrum, options.prior);
    top *= sign;
    result.mean = result.pca = std::sqrt(result.spectrum.overlap) * top;
    result.variance = Vector::Constant(n, result.spectrum.miss);
    result.status = Status::converged;

    if (test.gap < blind_tuning::comfortable_gap) {
        result.caveats.push_back(Caveat::near_threshold);
    }
    if (test.outliers > 1) {
        result.caveats.push_back(Caveat::further_outliers);
    }
    if (sits_on_few_rows(top)) {
        result.caveats.push_back(Caveat::few_rows);
    }
    return result.spectrum.miss > blind_tuning::negligible_miss
               ? improve_on_pca(eigenbasis, top, sign, options, model_phi, result)
               : 0;
}

double posterior_mse(double mean_variance) {
    if (mean_variance < 0) {
        throw std::invalid_argument("a mean variance cannot be negative");
    }
    const double chi = std::min(mean_variance, 1.0);
    return chi * (1 - chi / 2);
}

BlindEstimate blind_estimate(DiagonalObservation& observation, const BlindOptions& options) {
    if (options.iterations < 0) {
        throw std::invalid_argument("the number of iterations cannot be negative");
    }
    const Vector eigenvalues = observation.eigenvalues();
    const SpikeTest test = test_for_spike(eigenvalues, options.level);
    if (test.outliers == 0 &&
        test.p_value >= std::min(blind_tuning::suggestive_level_factor * options.level, 1.0)) {
        return nothing_detected(eigenvalues, test);
    }

    BlindEstimate result;
    result.test = test;
    result.test.outliers = std::max<Index>(test.outliers, 1);
    result.spectrum = learn_spectrum(eigenvalues, result.test.outliers);
    const double evidence = estimate_detected_spike(observation, options, result);
    if (test.outliers == 0 && evidence < blind_tuning::decisive_evidence) {
        return nothing_detected(eigenvalues, test);
    }
    return result;
}

}  // namespace structpca
