#include "table/transform/transformed.hpp"

#include <numeric>
#include <utility>

namespace structpca {

Transformed::Transformed(std::shared_ptr<const Storage> values)
    : storage(std::move(values)),
      columns(storage->size(Side::column)),
      row_factor(Vector::Ones(storage->size(Side::row))),
      fill(Vector::Zero(storage->size(Side::column))),
      centre(fill),
      column_factor(Vector::Ones(fill.size())),
      stays_sparse(storage->sparse() != nullptr) {
    std::iota(columns.begin(), columns.end(), 0);
}

Matrix Transformed::to_stored_columns(const Matrix& by_column) const {
    Matrix result = Matrix::Zero(centre.size(), by_column.cols());
    for (Index j = 0; j < by_column.rows(); ++j) {
        result.row(columns[j]) = by_column.row(j);
    }
    return result;
}

Matrix Transformed::from_stored_columns(const Matrix& by_stored_column) const {
    Matrix result(size(Side::column), by_stored_column.cols());
    for (Index j = 0; j < result.rows(); ++j) {
        result.row(j) = by_stored_column.row(columns[j]);
    }
    return result;
}

Transformed with_columns(Transformed table, const std::vector<Index>& places) {
    std::vector<Index> columns;
    columns.reserve(places.size());
    for (const Index place : places) {
        columns.push_back(table.columns[place]);
    }
    table.columns.swap(columns);
    return table;
}

Transformed as_logarithms(Transformed table, const Vector& factors) {
    table.count_factor = factors;
    return table;
}

Transformed filled(Transformed table, const Vector& values) {
    table.fill = table.to_stored_columns(values);
    return table;
}

Transformed centred(Transformed table, const Vector& means) {
    table.centre += table.to_stored_columns(means).cwiseQuotient(table.column_factor);
    return table;
}

Transformed scaled(Transformed table, Side side, const Vector& factors) {
    for (Index i = 0; i < factors.size(); ++i) {
        (side == Side::row ? table.row_factor[i] : table.column_factor[table.columns[i]]) *=
            factors[i];
    }
    return table;
}

}  // namespace structpca
