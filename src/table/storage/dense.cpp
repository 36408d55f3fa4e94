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

    AnyOrder<float> read_single(Range rows, std::span<const Index> columns, const ColumnMap& map,
                                float* out) const override {
        const auto count = std::ssize(columns);
        const bool by_columns = view_.row_stride == 1;
        if (!by_columns &&
            (view_.column_stride != 1 || columns.back() - columns.front() >= 2 * count)) {
            return Storage::read_single(rows, columns, map, out);
        }
        const auto mapped = [&map](double value, Index column) {
            return static_cast<float>(
                ((std::isnan(value) ? map.fill[column] : value) - map.centre[column]) *
                map.factor[column]);
        };
        const Index lowest = columns.front();
        const Index span = columns.back() + 1 - lowest;
        std::vector<float> line(by_columns || span == count ? 0 : span);
        vectorised([&] {
            for (Index j = 0; by_columns && j < count; ++j) {
                const Index column = columns[j];
                const Number* from = view_.values + rows.first + column * view_.column_stride;
#pragma omp simd
                for (Index i = 0; i < rows.count; ++i) {
                    out[i + j * rows.count] = mapped(from[i], column);
                }
            }
            for (Index i = 0; !by_columns && i < rows.count; ++i) {
                const Number* from = view_.values + (rows.first + i) * view_.row_stride + lowest;
                float* to = line.empty() ? out + i * count : line.data();
#pragma omp simd
                for (Index j = 0; j < span; ++j) {
                    to[j] = mapped(from[j], lowest + j);
                }
                for (Index j = 0; !line.empty() && j < count; ++j) {
                    out[i * count + j] = line[columns[j] - lowest];
                }
            }
        });
        return by_columns ? AnyOrder<float>{out, 1, rows.count} : AnyOrder<float>{out, count, 1};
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
