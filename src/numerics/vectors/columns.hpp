#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>

#include "numerics/vectors/real.hpp"

namespace structpca {

struct RoomRelease {
    std::size_t bytes;
    Index rows;
    void operator()(void* data) const;
};
using Room = std::unique_ptr<void, RoomRelease>;

/// Room that is reserved but never written costs no memory, and a thread reuses the room of its
/// last trial, since fresh pages cost as much as several passes over them.
Room acquire_room(Index rows, std::size_t row_bytes);

/// A matrix with N rows that grows by columns.
template <class Real>
class ColumnsOf {
  public:
    using View = Eigen::Map<MatrixOf<Real>>;
    using Column = Eigen::Map<VectorOf<Real>>;

    /// Starts with no column, and room for `capacity`.
    ColumnsOf(Index rows, Index capacity)
        : rows_(rows), capacity_(capacity), room_(acquire_room(rows, sizeof(Real) * capacity)) {}

    Index rows() const { return rows_; }
    Index count() const { return count_; }
    Index capacity() const { return capacity_; }

    /// Keeps the first columns; new ones are not initialised. Growing past the capacity moves them.
    void resize(Index count) {
        if (count > capacity_) {
            ColumnsOf larger(rows_, std::max(count, 2 * capacity_));
            std::copy_n(data(), rows_ * count_, larger.data());
            *this = std::move(larger);
        }
        count_ = count;
    }

    /// Adds one column, not initialised.
    Column append() {
        resize(count_ + 1);
        return (*this)[count_ - 1];
    }

    View first(Index count) const { return {data(), rows_, count}; }
    View all() const { return first(count_); }
    Column operator[](Index column) const { return {data() + column * rows_, rows_}; }

  private:
    Real* data() const { return static_cast<Real*>(room_.get()); }

    Index rows_;
    Index capacity_;
    Index count_ = 0;
    Room room_;
};

using Columns = ColumnsOf<double>;

/// Returns to the system the room that the calling thread keeps from its earlier trials.
void release_spare_memory();

/// A vector, not initialised, in huge pages if it is long enough. The allocator returns such a
/// block to the system after every trial, and small pages then take a page fault for every 512
/// entries.
Vector long_vector(Index size);

}  // namespace structpca
