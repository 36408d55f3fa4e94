#include <stdexcept>

#include "structpca/numerics/table_values.hpp"
#include "table/storage/storage.hpp"

namespace structpca {

TableView view_of(const TableValues& values) {
    if (const auto* dense = std::get_if<Matrix>(&values)) {
        return DenseView{dense->rows(), dense->cols(), dense->data(), 1, dense->rows()};
    }
    if (const auto* sparse = std::get_if<SparseRows>(&values)) {
        if (!sparse->isCompressed()) {
            throw std::invalid_argument("a sparse table must be compressed");
        }
        return SparseView{sparse->rows(), sparse->cols(), sparse->outerIndexPtr(),
                          sparse->innerIndexPtr(), sparse->valuePtr()};
    }
    const auto& packed = std::get<PackedGenotypes>(values);
    if (static_cast<Index>(packed.codes.size()) != (packed.samples + 3) / 4 * packed.markers) {
        throw std::invalid_argument(
            "packed genotypes need (samples + 3) / 4 bytes for each marker");
    }
    return GenotypeView{packed.samples, packed.markers, packed.codes.data()};
}

std::pair<Index, Index> shape_of(const TableView& table) {
    const auto shape =
        std::visit([](const auto& view) { return std::pair(view.rows, view.columns); }, table);
    if (shape.first < 0 || shape.second < 0) {
        throw std::invalid_argument("a table's numbers of rows and columns cannot be negative");
    }
    const bool has_values = std::visit(
        []<class View>(const View& view) {
            if constexpr (std::is_same_v<View, GenotypeView>) {
                return view.codes != nullptr;
            } else if constexpr (std::is_same_v<View, SparseView>) {
                return view.starts != nullptr &&
                       (view.starts[view.rows] == 0 ||
                        (view.indices != nullptr && view.values != nullptr));
            } else {
                return view.values != nullptr;
            }
        },
        table);
    if (!has_values && shape.first > 0 && shape.second > 0) {
        throw std::invalid_argument("a table's view points to no values");
    }
    return shape;
}

AnyOrder<float> Storage::read_single(Range rows, std::span<const Index> columns,
                                     const ColumnMap& map, float* out) const {
    Matrix values(rows.count, std::ssize(columns));
    read(rows, columns, values);
    for (Index j = 0; j < values.cols(); ++j) {
        const auto own = values.col(j).array();
        Eigen::ArrayXf::Map(out + j * rows.count, rows.count) =
            ((own.isNaN().select(map.fill[columns[j]], own) - map.centre[columns[j]]) *
             map.factor[columns[j]])
                .cast<float>();
    }
    return {out, 1, rows.count};
}

std::shared_ptr<const Storage> storage_of(const TableView& view) {
    shape_of(view);
    return std::visit([](const auto& kind) { return storage_of(kind); }, view);
}

}  // namespace structpca
