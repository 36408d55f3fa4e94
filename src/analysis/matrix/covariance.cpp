#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "analysis/matrix/routes.hpp"
#include "analysis/matrix/tuning.hpp"
#include "estimators/blind/blind_oamp.hpp"
#include "numerics/matrix_product.hpp"
#include "spectrum/spike_count.hpp"

namespace structpca {
namespace {

/// Of a joint estimate. With no message from the samples' side, more gain nothing on real tables.
constexpr int covariance_iterations = 2;

/// (M1) and (M3), for the first `modelled` eigenvectors.
SpikeLaws covariance_laws(const Vector& given, const CovarianceShape& shape, Index modelled) {
    const Vector eigenvalues = given.array() - shape.floor;
    const auto rows = static_cast<double>(eigenvalues.size());
    const bool rows_are_long = shape.samples <= static_cast<double>(shape.rank);
    const Index rest = shape.rank - modelled;
    const FactorLaws spectrum = learn_factor_laws(
        eigenvalues.head(modelled), {eigenvalues.segment(modelled, rest), Vector::Ones(rest)},
        rows_are_long ? Side::column : Side::row, rows_are_long ? rows : shape.samples);
    const Vector sizes = eigenvalues.head(modelled).cwiseSqrt();
    return {marginal_law(spectrum),
            spectrum.strength.cwiseAbs2() /
                learn_spectrum(eigenvalues, std::max<Index>(shape.outliers, 1)).noise_sd,
            product(sizes, sizes.transpose()) / std::sqrt(shape.samples)};
}

/// Whether the rows' variances, less the spikes', differ more than the model bears.
bool has_uneven_rows(const Matrix& vectors, const Vector& eigenvalues, Vector variances,
                     double samples) {
    add_product(variances, vectors.cwiseAbs2(), eigenvalues.head(vectors.cols()), -1);
    variances /= variances.mean();
    return (variances.array() - 1).square().mean() >
           matrix_tuning::harmless_unevenness + 4 / samples;
}

/// Whether the bulk's first four eigenvectors are smooth functions of the others, as waves are.
bool has_waves(const Matrix& vectors, Index outliers) {
    const Index rows = vectors.rows();
    const Matrix waves = vectors.middleCols(outliers, 4).transpose();
    Matrix places = vectors.transpose();
    places.middleRows(outliers, 4).setZero();
    // Well within a wave's crest, and more than the siblings who share a row's noise.
    const Index near = std::max<Index>(rows / (4 * (outliers + 10)), 6);
    std::vector<Index> order(rows);
    std::iota(order.begin(), order.end(), 0);
    // A few thousand rows give the mean to a hundredth.
    const Index stride = 1 + (rows - 1) / matrix_tuning::most_rows_exact;
    double sum = 0;
    for (Index row = 0; row < rows; row += stride) {
        Vector distances = (places.colwise() - places.col(row)).colwise().squaredNorm();
        distances[row] = distances.maxCoeff() + 1;
        std::partial_sort(order.begin(), order.begin() + near, order.end(),
                          [&](Index a, Index b) { return distances[a] < distances[b]; });
        for (Index k = 0; k < near; ++k) {
            sum += waves.col(row).dot(waves.col(order[k]));
        }
    }
    return sum * static_cast<double>(stride) / static_cast<double>(4 * near) >
           matrix_tuning::wave_correlation;
}

/// (M8).
double eigenvalue_floor(const Vector& eigenvalues, bool hollow) {
    const Index rows = eigenvalues.size();
    const double least = eigenvalues[rows - 1];
    for (Index rank = matrix_tuning::fewest_samples; rank <= rows - std::max<Index>(rows / 20, 5);
         ++rank) {
        // So few could be spikes, over a narrow bulk.
        const double share =
            rank <= most_spikes ? matrix_tuning::exact_floor : matrix_tuning::rounded_floor;
        const double width = eigenvalues[rank] - least;
        const double gap = eigenvalues[rank - 1] - eigenvalues[rank];
        if (width < share * gap && gap > 1e-9 * (eigenvalues[0] - least)) {
            const double floor = eigenvalues.tail(rows - rank).mean();
            return std::abs(floor) > width ? floor : 0;
        }
    }
    if (!hollow) {
        return 0;
    }
    const LearnedSpectrum spectrum =
        learn_spectrum(eigenvalues, test_for_spike(eigenvalues, BlindOptions{}.level).outliers);
    const double skew = std::max(spectrum.bulk.array().cube().mean(),
                                 1 / std::sqrt(matrix_tuning::additive_samples_per_row));
    const double floor = spectrum.noise_mean - spectrum.noise_sd / skew;
    // With fewer samples than rows, the blank diagonal spreads the zeros to both sides of it.
    return skew > 1 ? floor : std::min(floor, least - 1e-3 * spectrum.noise_sd);
}

/// (M9): the estimate measures omega. Where that is nearer the additive model's, so is the matrix,
/// and that model's estimate is the better one. The predicted error stays the cautious one.
void prefer_additive_if_measured(MatrixSpectrum& matrix, const LearnedSpectrum& additive,
                                 const MatrixOptions& options, MatrixFindings& findings) {
    BlindEstimate& estimate = findings.estimate;
    const auto rows = static_cast<double>(estimate.mean.size());
    const double omega = estimate.spectrum.overlap;
    const double excess = std::pow(estimate.mean.dot(estimate.pca) / rows, 2) / omega - omega;
    if (excess <
        std::max((additive.overlap - omega) / 2, matrix_tuning::chance_excess / std::sqrt(rows))) {
        return;
    }
    MatrixFindings additive_findings;
    BlindEstimate& other = additive_findings.estimate;
    other.test = estimate.test;
    other.spectrum = additive;
    if (DiagonalObservation* observation = matrix.observation()) {
        estimate_detected_spike(*observation, blind_options(options, observation->size()), other);
    } else {
        estimate_additive_spikes(matrix, options, 1, additive_findings);
    }
    if (!other.beyond_pca) {
        return;
    }
    estimate.mean = other.mean;
    estimate.variance =
        other.variance.array() + std::max(estimate.variance.mean() - other.variance.mean(), 0.0);
    estimate.prior = other.prior;
    estimate.iterations = other.iterations;
    add_doubt(findings, MatrixCaveat::may_be_additive,
              "the spike is clearer than a covariance's would be, so the estimate is the additive "
              "model's, and the predicted error the more cautious one");
}

/// phi for each eigenvalue after the first.
Vector lone_precisions(const SideLaw& law, Index rows) {
    Vector phi = Vector::Constant(
        rows - 1, law.null_directions > 0 ? law.null_precision[0] : absent_precision);
    const Index others = law.overlap.size() - 1;
    phi.head(others).setConstant(law.precision(0, 0));
    phi.segment(others, law.precision.rows()) = law.precision.col(0);
    return phi;
}

/// The blind estimator, with the covariance's omega and phi. Its few parameters suit a lone spike,
/// but it needs every eigenvector.
void estimate_lone_spike(MatrixSpectrum& matrix, const SpikeLaws& laws,
                         const MatrixOptions& options, MatrixFindings& findings) {
    const SideLaw& law = laws.side;
    const Index rows = matrix.eigenvalues().size();
    const Vector phi = lone_precisions(law, rows);
    DiagonalObservation* observation = matrix.observation();
    BlindEstimate& estimate = findings.estimate;
    const LearnedSpectrum additive = estimate.spectrum;
    estimate.spectrum.snr = laws.snrs[0];
    estimate.spectrum.overlap = law.overlap[0];
    estimate.spectrum.miss = 1 - law.overlap[0];
    if (observation != nullptr) {
        estimate_detected_spike(*observation, blind_options(options, rows), estimate, phi);
        warn_of_caveats(options, findings);
    } else {
        estimate_jointly(matrix, laws, 1, covariance_iterations, options, findings);
        findings.span_mses = Vector();
    }
    if (estimate.beyond_pca && !options.model && !options.samples && law.overlap.size() == 1) {
        prefer_additive_if_measured(matrix, additive, options, findings);
    }
    if (observation != nullptr && estimate.beyond_pca && !options.prior &&
        !estimate.prior.symmetric()) {
        // (M10): a learned prior takes the noise along the constant for its own mean.
        Vector constant = Vector::Constant(rows, 1 / static_cast<double>(rows));
        observation->to_working(constant);
        estimate.variance.array() += constant.tail(rows - 1).cwiseAbs2().cwiseQuotient(phi).sum();
    }
    findings.method = estimate.beyond_pca ? Method::blind : Method::pca;
    adopt_first_spike(findings);
}

/// Why the covariance model cannot be trusted here; empty if it can.
std::string covariance_misfit(const CovarianceShape& shape) {
    if (!shape.definite) {
        return "the model fits badly: a covariance has no such negative eigenvalues";
    }
    if (shape.rank < matrix_tuning::fewest_samples) {
        return fmt::format("the matrix has rank {}, too low for its noise to be learned",
                           shape.rank);
    }
    return shape.capped ? "the model fits badly: the eigenvalues thin out with no edge between "
                          "spikes and noise"
                        : "";
}

}  // namespace

CovarianceShape covariance_shape(const MatrixSpectrum& matrix, const Vector& given, bool hollow,
                                 const MatrixOptions& options) {
    const Index rows = given.size();
    CovarianceShape shape;
    shape.floor = eigenvalue_floor(given, hollow);
    const Vector eigenvalues = given.array() - shape.floor;
    // Errors scatter the zeros both ways, so the negative ones show how far they reach.
    const double negative = std::max(-eigenvalues[rows - 1], 0.0);
    shape.rank = (eigenvalues.array() > std::max(1.5 * negative, 1e-11 * eigenvalues[0])).count();
    if (options.samples) {
        shape.rank = std::min(shape.rank, *options.samples);
    }
    // A few eigenvalues over a floor of noise are additive spikes.
    const double allowed =
        shape.rank < matrix_tuning::fewest_samples ? 1e-4 : matrix_tuning::negative_share;
    shape.definite = shape.rank > 0 && negative <= allowed * eigenvalues[shape.rank / 2];

    const Vector tested = shape.definite ? eigenvalues.head(shape.rank) : eigenvalues;
    const SpikeCount count = matrix.count(tested, {.distant = false, .gap_level = options.level});
    shape.test = count.test;
    shape.outliers = count.rank;
    shape.capped = count.capped;
    if (tested.size() < smallest_testable_size && 2 * tested.size() < rows) {
        shape.outliers = tested.size();
    }

    shape.samples = static_cast<double>(options.samples.value_or(shape.rank));
    if (!options.samples && shape.definite && shape.rank > shape.outliers + 1) {
        const Eigen::ArrayXd bulk =
            tested.tail(shape.rank - shape.outliers) / tested[shape.outliers];
        const double spread = std::max((bulk / bulk.mean() - 1).square().mean(), 1e-24);
        const double by_moments = static_cast<double>(shape.rank) / spread;
        const auto size = static_cast<double>(rows);
        if (shape.rank >= rows - 1 ||
            (2 * shape.rank > rows && by_moments > matrix_tuning::moment_slack * size)) {
            shape.samples = std::max(by_moments, size);
        }
    }
    return shape;
}

double covariance_pca_mse(const Vector& eigenvalues, const CovarianceShape& shape) {
    return posterior_mse(
        1 -
        covariance_laws(eigenvalues, shape, std::max<Index>(shape.outliers, 1)).side.overlap[0]);
}

void analyse_covariance(MatrixSpectrum& matrix, const Vector& diagonal,
                        const CovarianceShape& shape, const MatrixOptions& options,
                        MatrixFindings& findings) {
    const Vector& eigenvalues = matrix.eigenvalues();
    const Index rows = eigenvalues.size();
    BlindEstimate& estimate = findings.estimate;
    estimate.test = shape.test;
    estimate.test.outliers = shape.outliers;
    findings.samples = shape.definite ? shape.samples : 0;
    findings.diagonal_shift = shape.definite ? shape.floor : 0;
    std::string misfit = covariance_misfit(shape);
    const Index spikes =
        settle_rank(shape.outliers, misfit.empty() ? shape.rank : rows, options, findings);
    const Index outliers = std::max(spikes, shape.outliers);
    estimate.spectrum = learn_spectrum(eigenvalues, outliers);
    if (spikes == 0) {
        if (findings.model == MatrixModel::distance &&
            has_low_outlier(eigenvalues.head(shape.definite ? shape.rank : rows))) {
            add_doubt(findings, MatrixCaveat::may_be_graph,
                      "the other end of the spectrum has an outlier");
        }
        return;
    }
    const Matrix vectors = matrix.top(std::clamp(shape.rank, outliers, outliers + 16));
    if (misfit.empty() && has_waves(vectors, outliers)) {
        misfit =
            "the model fits badly: the noise's eigenvectors are waves along the rows, as where "
            "entries fall with the distance from the diagonal; divide that trend out first";
    }
    if (!misfit.empty()) {
        adopt_pca(vectors.leftCols(spikes), Vector::Ones(spikes), findings);
        withhold_prediction(misfit, findings);
        return;
    }

    const bool uneven =
        has_uneven_rows(vectors.leftCols(outliers), eigenvalues.array() - shape.floor,
                        diagonal.array() - shape.floor, shape.samples);
    if (uneven) {
        estimate.caveats.push_back(Caveat::uneven_noise);
        warn_of_caveats(options, findings);
    }
    if (!uneven && options.method == Method::blind && (outliers == 1 || options.prior)) {
        estimate_lone_spike(matrix, covariance_laws(eigenvalues, shape, outliers), options,
                            findings);
        return;
    }
    const Index modelled =
        outliers == 1 ? 1 : std::max(outliers, std::min(spikes + spare_components, shape.rank / 4));
    estimate_jointly(matrix, covariance_laws(eigenvalues, shape, modelled), spikes,
                     covariance_iterations, options, findings);
    if (uneven) {
        withhold_prediction("such rows can pass for spikes", findings);
    }
}

}  // namespace structpca
