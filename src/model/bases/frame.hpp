#pragma once

#include "numerics/vectors/columns.hpp"

namespace structpca {

/// The frame's constants. tests/bench/frame_constants.cpp varies each.
struct FrameTuning {
    /// The most that the terms of an axis may cancel, (H4). Two axes are then orthogonal to about
    /// this many roundings, or 1e-13 in double.
    double most_cancellation = 1000;

    /// A column cleans the later ones of its block only if its pivot is at least these shares of
    /// its power, and of its power outside the frame. Otherwise it has too few digits left.
    double least_share_of_power = 1e-11;
    double least_share_outside = 1e-3;

    template <class Real>
    static FrameTuning of() {
        return std::is_same_v<Real, float>
                   ? FrameTuning{.least_share_of_power = 1e-3, .least_share_outside = 0.03}
                   : FrameTuning{};
    }
};

/// Orthonormal axes A that grow by blocks. The formulas are those of docs/method/lazy-basis.md.
///
/// The axes are never formed. The frame stores columns F and a triangle R with F = A R, so a new
/// block costs one pass over F, for its inner products. Rounding grows with the cancellation in
/// F R^-1. A block that would cancel too much is first cleaned of F's span, which costs one more
/// pass each time.
///
/// F and the passes over it are in Real. R, and every sum over more than a piece of rows, is
/// double.
template <class Real>
class Frame {
  public:
    Frame(Index rows, Index capacity, const FrameTuning& tuning = FrameTuning::of<Real>())
        : tuning_(tuning), columns_(rows, capacity) {}

    Index rows() const { return columns_.rows(); }
    Index size() const { return triangle_.cols(); }

    /// Room for a block of `count` columns, to be filled before `absorb`.
    Eigen::Map<MatrixOf<Real>> stage(Index count);

    /// Extends the frame to span the staged block, and returns the block's coordinates on the
    /// axes. A direction is left out if its norm in every column is under `negligible`.
    Matrix absorb(double negligible);

    /// out <- A coordinates diag(scales). The coordinates must be within the range of Real.
    void combine(const Matrix& coordinates, const Vector& scales, MatrixRef out) const;

  private:
    struct Round;

    Matrix clean_and_measure(const Round* round);
    bool adopt(const Round& round, const Matrix& products);

    FrameTuning tuning_;
    ColumnsOf<Real> columns_;  ///< F, then the staged block.
    Matrix triangle_;          ///< R
    Vector norms_;             ///< Of F's columns.
};

}  // namespace structpca
