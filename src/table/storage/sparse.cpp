#include <algorithm>
#include <limits>
#include <stdexcept>
#include <vector>

#include "table/storage/storage.hpp"

namespace structpca {
namespace {

template <class View>
void check_sparse_order(const View& view) {
    for (Index row = 0; row < view.rows; ++row) {
        bool ordered = 0 <= view.starts[row] && view.starts[row] <= view.starts[row + 1] &&
                       view.starts[row + 1] <= view.starts[view.rows];
        int previous = -1;
        for (Index at = view.starts[row]; ordered && at < view.starts[row + 1]; ++at) {
            ordered = view.indices[at] > previous;
            previous = view.indices[at];
        }
        if (!ordered || previous >= view.columns) {
            throw std::invalid_argument(
                "each row of a sparse table must list its columns once each, in rising order");
        }
    }
}

class SparseStorage final : public Storage {
  public:
    template <class View>
    explicit SparseStorage(const View& view)
        : Storage({view.rows, view.columns}),
          view_{0, {view.starts, view.starts + view.rows + 1}, view.indices, view.values} {}

    void read(Range rows, std::span<const Index> columns, MatrixRef out) const override {
        const Index lowest = columns.front();
        std::vector<Index> places(columns.back() - lowest + 1, -1);
        for (Index j = 0; j < out.cols(); ++j) {
            places[columns[j] - lowest] = j;
        }
        out.setZero();
        for (Index i = 0; i < rows.count; ++i) {
            const int* end = view_.indices + view_.start(rows.first + i + 1);
            const int* at =
                std::lower_bound(view_.indices + view_.start(rows.first + i), end, lowest);
            for (; at != end && *at <= columns.back(); ++at) {
                if (const Index place = places[*at - lowest]; place >= 0) {
                    out(i, place) = view_.values[at - view_.indices];
                }
            }
        }
    }

    const StoredRows* sparse() const override { return &view_; }

  private:
    StoredRows view_;
};

}  // namespace

std::shared_ptr<const Storage> storage_of(const SparseView& view) {
    check_sparse_order(view);
    return std::make_shared<SparseStorage>(view);
}

std::shared_ptr<const Storage> storage_of(const LongSparseView& view) {
    if (view.rows < 0 || view.columns < 0 || view.columns > std::numeric_limits<int>::max()) {
        throw std::invalid_argument(
            "a sparse table's sizes cannot be negative, nor its columns 2^31 or more");
    }
    if (view.starts == nullptr ||
        (view.starts[view.rows] != 0 && (view.indices == nullptr || view.values == nullptr))) {
        throw std::invalid_argument("a table's view points to no values");
    }
    check_sparse_order(view);
    return std::make_shared<SparseStorage>(view);
}

}  // namespace structpca
