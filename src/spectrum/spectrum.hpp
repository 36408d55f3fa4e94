#pragma once

#include <functional>
#include <span>
#include <vector>

#include "numerics/krylov/block_operator.hpp"
#include "spectrum/spike_count.hpp"
#include "structpca/model/linear_algebra.hpp"
#include "structpca/numerics/sides.hpp"

namespace structpca {

/// The eigenvalues after the leading ones. They decrease, and each stands for `weights` of them.
struct Bulk {
    Vector values;
    Vector weights;

    double mean_of(const Eigen::ArrayXd& terms) const {
        return (weights.array() * terms).sum() / weights.sum();
    }
};

/// A symmetric matrix for each value of the bulk, with K rows for each side.
struct BulkFunction {
    /// Those of `count` values from `first` on, as a column each. Threads may call it at once.
    std::function<Matrix(Index first, Index count)> on_bulk;

    /// K x K, for the directions of each side that Y annihilates.
    Sides<Matrix> at_zero;
};

struct AppliedFunction {
    Sides<Matrix> blocks;

    /// The function's sum over the bulk. A route that applies a fit of it must keep each side's
    /// total.
    Matrix sum;
};

/// Takes each side's coordinates along known vectors, a row for each, to those of the result.
/// Returns the function's sum over them.
Matrix apply_on_pairs(Index leading, const BulkFunction& function, Sides<Matrix>& coordinates);

/// All that the estimators may know of a matrix Y. The eigenvalues of a table are those of Y Y^T.
/// A symmetric matrix has the rows' side alone.
class Spectrum {
  public:
    virtual ~Spectrum() = default;

    virtual std::span<const Side> sides() const = 0;

    /// Decreasing. The first `known` are the matrix's own, with vectors, and reach well past the
    /// spikes.
    virtual const Vector& eigenvalues() const = 0;

    /// How many eigenvalues are more than rounding.
    virtual Index count() const = 0;

    virtual Index known() const { return count(); }

    /// How many leading eigenvalues are certain to 0.3%.
    virtual Index certain() const { return count(); }

    /// All `count` of them. Those that are not known are quantiles of the bulk.
    virtual Vector all_values() const { return eigenvalues(); }

    virtual SpikeCount spikes() const { return count_spikes(eigenvalues()); }

    /// A symmetric matrix's pairs that lie far under its bulk, if they are known apart from the
    /// rest.
    virtual Eigensystem low_outliers() const { return {}; }

    /// False if the leading vectors were still moving when the search for them ended.
    virtual bool converged() const { return true; }

    virtual Bulk bulk(Index leading) const = 0;

    /// The first unit vectors. A table's have their greatest entry on the columns' side positive.
    virtual Sides<Matrix> top(Index leading) = 0;

    /// Along each pair of the bulk's vectors, multiplies the blocks' coordinates by the function's
    /// value there. What lies along the leading vectors is dropped. A block has K columns, or is
    /// empty and stands for 0.
    virtual AppliedFunction apply(Index leading, const BulkFunction& function,
                                  const Sides<Matrix>& blocks) = 0;
};

/// Gives each pair of vectors the sign that makes its greatest entry on the columns' side positive.
void fix_signs(Sides<Matrix>& vectors);

/// A centred table, cut by columns. The operators must outlive its spectrum.
struct SplitOperator {
    const BlockOperator& whole;
    const BlockOperator& trial;
    const BlockOperator& held_out;
    std::vector<Index> kept;  ///< The trial's columns.
};

/// A centred table's spectrum, and that of its trial, which lacks some of its columns.
class SplitSpectrum {
  public:
    virtual ~SplitSpectrum() = default;

    virtual Spectrum& whole() = 0;
    virtual Spectrum& trial() = 0;

    /// The span of the trial's first scores, which may cost less than the trial.
    virtual Matrix trial_span(Index leading) = 0;
};

}  // namespace structpca
