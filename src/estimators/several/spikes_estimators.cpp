#include "estimators/several/spikes_estimators.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "estimators/audit.hpp"
#include "estimators/factors/factor_iteration.hpp"
#include "estimators/factors/factor_step.hpp"
#include "estimators/several/series_spectrum.hpp"
#include "estimators/several/turning.hpp"
#include "evolution/several/joint_evolution.hpp"
#include "evolution/state_evolution.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"
#include "spectrum/dense_route.hpp"
#include "structpca/estimators/blind.hpp"

namespace structpca {
namespace {

/// Two eigenvectors are turned into each other by about 1 / (gap sqrt(N)). Less costs nothing.
constexpr double harmless_angle = 0.02;

/// Judges a run by its iterates.
class IterateWatch {
  public:
    IterateWatch(const RunOptions& options, const SpikesListener& listener)
        : options_(options), listener_(listener) {}

    Status status() const { return status_; }

    /// False if the run is to stop.
    bool take(const Matrix& estimate) {
        const auto size = static_cast<double>(estimate.size());
        const double power = estimate.squaredNorm() / size;
        if (!(power < 1e100)) {
            status_ = Status::collapsed;
            return false;
        }
        const double change = iteration_ > 0 ? (estimate - last_).squaredNorm() / size
                                             : std::numeric_limits<double>::infinity();
        peak_ = std::max(peak_, power);
        status_ = power < Audit::collapse_share * peak_ - options_.tolerance ? Status::collapsed
                  : change < options_.tolerance                              ? Status::converged
                                                                             : Status::moving;
        last_ = estimate;
        listener_(iteration_++, estimate);
        return change >= options_.stopping_tolerance && iteration_ < options_.schedule.iterations;
    }

  private:
    const RunOptions& options_;
    const SpikesListener& listener_;
    Matrix last_;
    double peak_ = 0;
    int iteration_ = 0;
    Status status_ = Status::moving;
};

/// How many of the spikes are above the threshold, and have an outlier.
Index visible_spikes(const SpikesObservation& observation, const SeveralSpikes& told) {
    Index count = 0;
    while (count < std::min(told.count(), observation.outliers().values.size()) &&
           above_threshold(told.alone(count))) {
        ++count;
    }
    return count;
}

Vector squared_cosines(const NoiseLaw& noise, const Vector& snrs) {
    return snrs.unaryExpr([&](double snr) {
        const std::optional<Outlier> outlier = noise.outlier(snr);
        return outlier ? std::min(outlier->overlap, 1 - 1e-11) : 0.0;
    });
}

Matrix padded_columns(const ConstMatrixRef& columns, Index count) {
    Matrix padded = Matrix::Zero(columns.rows(), count);
    padded.leftCols(std::min(count, columns.cols())) =
        columns.leftCols(std::min(count, columns.cols()));
    return padded;
}

Status spikes_pca(const SpikesObservation& observation, const SeveralSpikes& told,
                  const SpikesListener& listener) {
    const Vector powers =
        static_cast<double>(observation.size()) * squared_cosines(told.model.noise, told.snrs());
    listener(0, padded_columns(observation.outlying_directions(), told.count()) *
                    powers.cwiseSqrt().asDiagonal());
    return visible_spikes(observation, told) > 0 ? Status::converged : Status::no_outlier;
}

Status spikes_oamp(SpikesObservation& observation, const SeveralSpikes& told,
                   const RunOptions& options, const SpikesListener& listener) {
    const NoiseLaw& noise = told.model.noise;
    const Index count = told.count();
    const Index visible = visible_spikes(observation, told);
    if (visible == 0) {
        return Status::no_outlier;
    }
    // A hidden spike stays under the threshold, at which 1 / phi has no series.
    Vector snrs = told.snrs().cwiseMin(0.99 * noise.threshold());
    bool alike = false;
    for (Index c = 0; c < visible; ++c) {
        snrs[c] = options.snr_from_outlier ? 1 / noise.stieltjes(observation.outliers().values[c])
                                           : told.snrs()[c];
        alike = alike || (c > 0 && (told.snrs()[c - 1] - told.snrs()[c]) * harmless_angle <
                                       1 / std::sqrt(static_cast<double>(observation.size())));
    }
    SeriesSpectrum spectrum(observation, noise, snrs);
    const Vector nodes = spectrum.bulk(count).values;
    SideLaw law{squared_cosines(noise, snrs), Matrix(nodes.size(), count), Vector::Ones(count)};
    for (Index c = 0; c < count; ++c) {
        law.precision.col(c) =
            nodes.unaryExpr([&](double y) { return std::max(noise.phi(snrs[c], y), 1e-12); });
    }
    const JointPrior prior = joint_prior(told.model.prior, count);
    Matrix top = padded_columns(spectrum.top(visible).row, count);
    top = product(top, best_turn(prior, top, law.overlap, visible, alike, RandomStream(0)));

    const Vector no_gains;
    Sides<FactorSide> sides{{law, top, no_gains}, {law, top, no_gains}};
    for (IterateWatch watch(options, listener);;) {
        take_linear_step(spectrum, {}, sides);
        const FactorField field = form_field(sides.row);
        const Matrix whitening = raised_power(field.precision, least_field_precision, -0.5);
        const FactorPosterior posterior =
            mixture_posterior(in_white_units(prior, field.precision),
                              product(field.values, whitening), whitening, {}, {}, false);
        if (!watch.take(posterior.mean)) {
            return watch.status();
        }
        const JointBelief belief = joint_belief(posterior.covariance, field.precision);
        sides.row.message = {product(posterior.mean, belief.total) - field.values, belief.news};
    }
}

Status spikes_blind(SpikesObservation& observation, Index reported, const RunOptions& options,
                    const SpikesListener& listener) {
    const Eigensystem system = observation.diagonalise();
    const Index found =
        count_spikes(system.values, {.edge = false, .gap_level = BlindOptions().level}).clear;
    if (found == 0) {
        return Status::no_outlier;
    }
    const auto spectrum = symmetric_spectrum(
        system.values, observation.size(),
        [&](MatrixRef columns) {
            observation.basis().to_working(columns);
            columns = product(system.vectors.transpose(), columns);
        },
        [&](MatrixRef columns) {
            columns = product(system.vectors, columns);
            observation.basis().to_signal(columns);
        });
    std::vector<LearnedSpectrum> measured;
    FactorLaws laws{{learn_additive_law(system.values, found, measured), {}}};
    const Factors factors =
        iterate_factors(*spectrum, std::move(laws), {.iterations = options.schedule.iterations});
    IterateWatch watch(options, listener);
    for (const FactorIterate& iterate : factors.iterates.row) {
        if (!watch.take(padded_columns(iterate.mean, reported))) {
            break;
        }
    }
    return watch.status();
}

}  // namespace

Status run_on_spikes(SpikesObservation& observation, const SeveralSpikes& told, Method method,
                     const RunOptions& options, const SpikesListener& listener) {
    switch (method) {
        case Method::pca:
            return spikes_pca(observation, told, listener);
        case Method::oamp:
            return spikes_oamp(observation, told, options, listener);
        case Method::blind:
            return spikes_blind(observation, told.count(), options, listener);
        default:
            throw std::invalid_argument("only pca, oamp and blind run on several spikes");
    }
}

}  // namespace structpca
