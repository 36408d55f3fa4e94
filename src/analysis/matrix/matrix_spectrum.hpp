#pragma once

#include <memory>

#include "estimators/factors/factor_iteration.hpp"
#include "spectrum/spike_count.hpp"
#include "structpca/analysis/matrix.hpp"

namespace structpca {

/// phi along a direction in which no spike lies, such as the constant after centring.
inline constexpr double absent_precision = 1e6;

/// What the models may know of a dense symmetric matrix, by either solver.
class MatrixSpectrum {
  public:
    virtual ~MatrixSpectrum() = default;

    /// One for each row, decreasing. After the first `exact_values`, they only follow the
    /// density.
    const Vector& eigenvalues() const { return eigenvalues_; }
    virtual Index exact_values() const = 0;
    virtual bool converged() const = 0;

    /// Null unless every eigenvector is known.
    virtual DiagonalObservation* observation() = 0;

    /// Among `tested`, the first eigenvalues.
    virtual SpikeCount count(const Vector& tested, const SpikeRules& rules) const = 0;

    /// The first `count` unit eigenvectors, or fewer if that is over eight past the spikes.
    virtual Matrix top(Index count) = 0;

    /// The last one, if its eigenvalue is an outlier. Otherwise it is empty.
    virtual Vector low_outlier() = 0;

    /// The squared coefficient of variation of the noise's power across rows.
    virtual double unevenness(const LearnedSpectrum& noise, Index outliers) = 0;

    /// The last iterate, for a law with a precision for each eigenvalue that is no zero.
    virtual FactorIterate iterate(const SideLaw& law, const FactorOptions& options) = 0;

  protected:
    Vector eigenvalues_;
};

/// `exact` or `krylov`, for a matrix of so many rows.
Solver solver_for(Index rows, const MatrixOptions& options);

/// The option that needs every eigenvector; empty if none does.
std::string option_needing_exact(const MatrixOptions& options);

std::unique_ptr<MatrixSpectrum> matrix_spectrum(Matrix symmetric, Solver solver,
                                                const MatrixOptions& options);

}  // namespace structpca
