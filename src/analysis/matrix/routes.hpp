#pragma once

#include <fmt/format.h>

#include "analysis/matrix/matrix_spectrum.hpp"

/// The route of each model, and the steps that they share. See docs/method/matrices.md.
namespace structpca {

template <class... Facts>
void add_doubt(MatrixFindings& findings, MatrixCaveat kind, fmt::format_string<Facts...> text,
               Facts&&... facts) {
    findings.doubts.push_back({kind, fmt::format(text, std::forward<Facts>(facts)...)});
}

// Each route fills in the spikes that it finds, over the rows that it is given.

void analyse_additive(MatrixSpectrum& matrix, const MatrixOptions& options,
                      MatrixFindings& findings);

/// The additive model's joint estimate, of the spikes that `findings.estimate.test` counts.
double estimate_additive_spikes(MatrixSpectrum& matrix, const MatrixOptions& options,
                                Index reported, MatrixFindings& findings);

/// What a spectrum is, if it is that of Y Y^T.
struct CovarianceShape {
    double floor = 0;       ///< Where its zeros lie, if its diagonal was changed: (M8).
    Index rank = 0;         ///< How many eigenvalues are positive beyond doubt.
    bool definite = false;  ///< The negative ones are small enough to be errors.
    Index outliers = 0;
    bool capped = false;  ///< The outliers run on as far as they were looked for.
    double samples = 0;   ///< p: (M2).
    SpikeTest test;
};

/// `given` are the matrix's eigenvalues, and `hollow` says that its diagonal is unknown.
CovarianceShape covariance_shape(const MatrixSpectrum& matrix, const Vector& given, bool hollow,
                                 const MatrixOptions& options);

/// `diagonal` is that of the matrix.
void analyse_covariance(MatrixSpectrum& matrix, const Vector& diagonal,
                        const CovarianceShape& shape, const MatrixOptions& options,
                        MatrixFindings& findings);

/// The error of the top eigenvector, if the matrix is a covariance.
double covariance_pca_mse(const Vector& eigenvalues, const CovarianceShape& shape);

/// `adjacency` is symmetric and not negative, and is used up.
void analyse_graph(SparseRows& adjacency, const MatrixOptions& options, MatrixFindings& findings);

/// Whether the options name a law, which describes a single spike.
bool is_for_one_spike(const MatrixOptions& options);

/// How many spikes to report, of which the first `outliers` stand clear of `size` eigenvalues.
Index settle_rank(Index outliers, Index size, const MatrixOptions& options,
                  MatrixFindings& findings);

bool has_low_outlier(const Vector& eigenvalues);

BlindOptions blind_options(const MatrixOptions& options, Index rows);

/// Puts the caveats of `findings.estimate` into words.
void warn_of_caveats(const MatrixOptions& options, MatrixFindings& findings);

/// Makes `findings.estimate` the only spike.
void adopt_first_spike(MatrixFindings& findings);

/// Makes PCA the result, for unit eigenvectors of these squared cosines omega with their spikes.
/// Returns the sign that it gave each, which makes its third moment positive.
Vector adopt_pca(const Matrix& vectors, const Vector& squared_cosines, MatrixFindings& findings);

/// What a model says of its leading eigenvectors.
struct SpikeLaws {
    SideLaw side;
    Vector snrs;
    Matrix couplings;  ///< The deviation of the noise's entry between two spikes, in Y's units.
};

/// Estimates every spike of `laws` under one learned prior, and reports the first few. After a
/// caveat about the noise, the result is PCA's. Returns the evidence that a lone spike is not
/// Gaussian.
double estimate_jointly(MatrixSpectrum& matrix, const SpikeLaws& laws, Index reported,
                        int iterations, const MatrixOptions& options, MatrixFindings& findings);

/// Leaves PCA with no predicted error for one spike.
void withhold_spike(Index spike, MatrixFindings& findings);

/// Does so for all of them, and says why. Without a spike, it does nothing.
void withhold_prediction(const std::string& reason, MatrixFindings& findings,
                         MatrixCaveat kind = MatrixCaveat::misfit);

}  // namespace structpca
