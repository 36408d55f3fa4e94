#pragma once

#include "numerics/vectors/columns.hpp"

namespace structpca {

/// The frame's constants. tests/bench/frame_constants.cpp varies each.
struct FrameTuning {
    /// The most that the terms of an axis may cancel, (H4). Two axes are then orthogonal to about
    /// this many roundings, or 1e-13.
    double most_cancellation = 1000;

    /// A column cleans the later ones of its block only if its pivot is at least these shares of
    /// its power, and of its power outside the frame. Otherwise it has too few digits left.
    double least_share_of_power = 1e-11;
    double least_share_outside = 1e-3;
};

/// Orthonormal axes A that grow by blocks. The formulas are those of docs/method/lazy-basis.md.
///
/// The axes are never formed. The frame stores columns F and a triangle R with F = A R, so a new
/// block costs one pass over F, for its inner products. Rounding grows with the cancellation in
/// F R^-1. A block that would cancel too much is first cleaned of F's span, which costs one more
/// pass each time.
class Frame {
  public:
    Frame(Index rows, Index capacity, const FrameTuning& tuning = {})
        : tuning_(tuning), columns_(rows, capacity) {}

    Index rows() const { return columns_.rows(); }
    Index size() const { return triangle_.cols(); }

    /// Room for a block of `count` columns, to be filled before `absorb`.
    Columns::View stage(Index count);

    /// Extends the frame to span the staged block, and returns the block's coordinates on the
    /// axes. A direction is left out if it makes up less than `negligible` of every column; those
    /// are norms, one per column. Throws std::domain_error for a block that is not finite.
    Matrix absorb(const Vector& negligible);

    /// out <- A coordinates
    void combine(const Matrix& coordinates, MatrixRef out) const;

  private:
    struct Round;

    Matrix clean_and_measure(const Round* round);
    bool adopt(const Round& round, const Matrix& products);

    FrameTuning tuning_;
    Columns columns_;  ///< F, then the staged block.
    Matrix triangle_;  ///< R
    Vector norms_;     ///< Of F's columns.
};

}  // namespace structpca
