#pragma once

#include "estimators/factors/factor_laws.hpp"
#include "model/several/several_spikes.hpp"

namespace structpca {

/// The spectrum of a Y whose noise law is known, from products alone. Its bulk is the nodes of a
/// Chebyshev series, and a function of it is that series, with matrices for coefficients. Every
/// outlier is projected out. The first two arguments must outlive it.
class SeriesSpectrum final : public Spectrum {
  public:
    /// The nodes are fine enough for spikes of these strengths.
    SeriesSpectrum(SpikesObservation& observation, const NoiseLaw& noise, const Vector& snrs);

    std::span<const Side> sides() const override { return std::span(both_sides).first(1); }
    const Vector& eigenvalues() const override { return observation_.outliers().values; }
    Index count() const override { return observation_.size(); }
    Index known() const override { return eigenvalues().size(); }
    Bulk bulk(Index /*leading*/) const override { return nodes_; }

    /// Past the outliers they are 0.
    Sides<Matrix> top(Index leading) override;

    AppliedFunction apply(Index leading, const BulkFunction& function,
                          const Sides<Matrix>& blocks) override;

  private:
    /// sum_t T_t(Y) block coefficients_t, in working coordinates.
    Matrix sum_series(const Matrix& block, const std::vector<Matrix>& coefficients) const;

    SpikesObservation& observation_;
    const ChebyshevSeries& interval_;
    Bulk nodes_;  ///< Their weights sum to 1.
};

}  // namespace structpca
