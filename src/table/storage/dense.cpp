#include <algorithm>

#include "numerics/vectors/vectorised.hpp"
#include "table/storage/storage.hpp"

namespace structpca {
namespace {

template <class Number>
class DenseStorage final : public Storage {
  public:
    explicit DenseStorage(const StridedView<Number>& view)
        : Storage({view.rows, view.columns}), view_(view) {}

    void read(Range rows, std::span<const Index> columns, MatrixRef out) const override {
        vectorised([&, stride = view_.row_stride] {
            for (Index j = 0; j < out.cols(); ++j) {
                const Number* from =
                    view_.values + rows.first * stride + columns[j] * view_.column_stride;
                double* to = out.col(j).data();
                if (stride == 1) {
                    std::copy_n(from, rows.count, to);
                    continue;
                }
                for (Index i = 0; i < rows.count; ++i) {
                    to[i] = from[i * stride];
                }
            }
        });
    }

  private:
    StridedView<Number> view_;
};

}  // namespace

std::shared_ptr<const Storage> storage_of(const DenseView& view) {
    return std::make_shared<DenseStorage<double>>(view);
}

std::shared_ptr<const Storage> storage_of(const FloatView& view) {
    return std::make_shared<DenseStorage<float>>(view);
}

}  // namespace structpca
