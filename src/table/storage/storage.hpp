#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "numerics/team/shared_work.hpp"
#include "numerics/vectors/narrow_product.hpp"
#include "structpca/numerics/long_sparse_view.hpp"
#include "structpca/numerics/sides.hpp"
#include "structpca/numerics/table_view.hpp"

namespace structpca {

/// Some rows, or some columns.
struct Holding {
    Side side;
    Range range;
};

/// Compressed sparse rows, from `first_row` on.
struct StoredRows {
    Index first_row = 0;
    std::vector<std::int64_t> starts;
    const int* indices = nullptr;
    const double* values = nullptr;

    Index start(Index row) const { return starts[row - first_row]; }
};

/// Takes the value x of stored column j to ((x, or fill[j] if it is missing) - centre[j])
/// factor[j].
struct ColumnMap {
    const double* fill;
    const double* centre;
    const double* factor;
};

/// A user's values as they lie in memory, which must outlive this. NaN marks a missing one.
class Storage {
  public:
    explicit Storage(Sides<Index> shape) : shape_(shape) {}
    virtual ~Storage() = default;

    Index size(Side side) const { return shape_[side]; }

    /// Writes these rows of these columns, which rise, to `out`. The first row is a multiple of 4.
    virtual void read(Range rows, std::span<const Index> columns, MatrixRef out) const = 0;

    /// The same through a map, in single precision, and in whichever order is quickest.
    virtual AnyOrder<float> read_single(Range rows, std::span<const Index> columns,
                                        const ColumnMap& map, float* out) const;

    virtual bool holds_genotypes() const { return false; }

    /// Null unless products may visit the stored entries alone.
    virtual const StoredRows* sparse() const { return nullptr; }

    /// All that this member of a team may read, if the members divide the table among them.
    virtual std::optional<Holding> held() const { return std::nullopt; }

    /// For a storage that is not in memory: one that holds these lines of the held side. Threads
    /// call it at once.
    virtual std::shared_ptr<const Storage> load(Range /*lines*/) const { return nullptr; }

  private:
    Sides<Index> shape_;
};

/// Throws std::invalid_argument if a sparse table is out of order.
std::shared_ptr<const Storage> storage_of(const TableView& view);

// One for each kind of view.
std::shared_ptr<const Storage> storage_of(const DenseView& view);
std::shared_ptr<const Storage> storage_of(const FloatView& view);
std::shared_ptr<const Storage> storage_of(const SparseView& view);
std::shared_ptr<const Storage> storage_of(const LongSparseView& view);
std::shared_ptr<const Storage> storage_of(const GenotypeView& view);

}  // namespace structpca
