#pragma once

#include <memory>
#include <span>

#include "numerics/team/shared_work.hpp"
#include "structpca/numerics/sides.hpp"
#include "structpca/numerics/table_view.hpp"

namespace structpca {

/// A user's values as they lie in memory, which must outlive this. NaN marks a missing one.
class Storage {
  public:
    explicit Storage(Sides<Index> shape) : shape_(shape) {}
    virtual ~Storage() = default;

    Index size(Side side) const { return shape_[side]; }

    /// Writes these rows of these columns, which rise, to `out`. The first row is a multiple of 4.
    virtual void read(Range rows, std::span<const Index> columns, MatrixRef out) const = 0;

    /// Null unless products may visit the stored entries alone.
    virtual const SparseView* sparse() const { return nullptr; }

  private:
    Sides<Index> shape_;
};

/// Throws std::invalid_argument if a sparse table is out of order.
std::shared_ptr<const Storage> storage_of(const TableView& view);

// One for each kind of view.
std::shared_ptr<const Storage> storage_of(const DenseView& view);
std::shared_ptr<const Storage> storage_of(const FloatView& view);
std::shared_ptr<const Storage> storage_of(const SparseView& view);
std::shared_ptr<const Storage> storage_of(const GenotypeView& view);

}  // namespace structpca
