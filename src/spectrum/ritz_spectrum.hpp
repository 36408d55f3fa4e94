#pragma once

#include "numerics/krylov/block_lanczos.hpp"
#include "spectrum/spectrum.hpp"

namespace structpca {

/// The matrix of a Krylov route.
struct RitzProblem {
    /// Its product with a block. For a table, the matrix is the Gram matrix of one side.
    std::function<Matrix(const Matrix&)> times;
    const BlockOperator* table = nullptr;
    Side side = Side::row;

    Index wanted = 0;  ///< `top` gives at least so many vectors.
    int degree = 2;    ///< Of the polynomials that stand for a function of the bulk.
};

/// The first Ritz pairs, as many as the block is wide, and stand-ins for all the other eigenvalues.
class RitzSpectrum final : public Spectrum {
  public:
    RitzSpectrum(RitzProblem problem, const BlockLanczos& lanczos, const RitzPairs& pairs,
                 Index width, bool converged);

    std::span<const Side> sides() const override;
    const Vector& eigenvalues() const override { return values_; }
    Index count() const override { return count_ + lowest_.values.size(); }
    Index known() const override { return known_; }
    Index certain() const override { return certain_; }
    Vector all_values() const override;
    SpikeCount spikes() const override;
    bool converged() const override { return converged_; }
    Eigensystem low_outliers() const override { return lowest_; }
    Bulk bulk(Index leading) const override;
    Sides<Matrix> top(Index leading) override;
    AppliedFunction apply(Index leading, const BulkFunction& function,
                          const Sides<Matrix>& blocks) override;

  private:
    /// A symmetric matrix's stand-ins. Smoothing would smear its low outliers and its floor.
    void describe_symmetric_bulk(const BlockLanczos& lanczos, const RitzPairs& pairs);

    /// For blocks without a part along the known vectors, and the function's values on the
    /// stand-ins.
    Sides<Matrix> apply_polynomials(const Matrix& values, const Sides<Matrix>& at_zero,
                                    const Sides<Matrix>& blocks) const;
    Matrix without_known(Side side, Matrix block) const;

    RitzProblem problem_;
    Vector values_;
    Sides<Matrix> vectors_;  ///< The other side's are computed when first asked for.
    Bulk stand_ins_;
    Eigensystem lowest_;
    Bulk floor_;   ///< The last of the stand-ins, if they lie apart, as a covariance's zeros do.
    Index count_;  ///< Without `lowest_`.
    Index known_;
    Index certain_ = 0;
    bool converged_;
};

/// A false gap follows the last spike by the block's width, so the count stops so far short of
/// that.
inline constexpr Index spare_block_width = 8;

}  // namespace structpca
