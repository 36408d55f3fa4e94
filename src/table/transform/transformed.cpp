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
      fitted{Matrix(row_factor.size(), 0), Matrix(fill.size(), 0)},
      added(fitted),
      stays_sparse(storage->sparse() != nullptr) {
    std::iota(columns.begin(), columns.end(), 0);
}

Matrix Transformed::to_stored_columns(const Matrix& by_column) const {
    Matrix result = Matrix::Zero(centre.size(), by_column.cols());
    result(columns, Eigen::seqN(0, result.cols())) = by_column;
    return result;
}

Matrix Transformed::from_stored_columns(const Matrix& by_stored_column) const {
    return by_stored_column(columns, Eigen::seqN(0, by_stored_column.cols()));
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

Transformed as_counts(Transformed table, const Vector& factors, bool logarithms) {
    table.logarithms = logarithms;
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
    Vector stored = factors;
    if (side == Side::column) {
        stored.setOnes(table.centre.size());
        stored(table.columns) = factors;
    }
    (side == Side::row ? table.row_factor : table.column_factor).array() *= stored.array();
    table.added[side] = stored.asDiagonal() * table.added[side];
    return table;
}

Transformed residuals_of(Transformed table, const LowRank& fit) {
    table.fitted = {fit.row, table.column_factor.cwiseInverse().asDiagonal() *
                                 table.to_stored_columns(fit.column)};
    return plus(std::move(table), {-fit.row, fit.column});
}

Transformed plus(Transformed table, const LowRank& term) {
    for (const Side side : both_sides) {
        Matrix& own = table.added[side];
        own.conservativeResize(Eigen::NoChange, own.cols() + term.row.cols());
        own.rightCols(term.row.cols()) =
            side == Side::row ? term.row : table.to_stored_columns(term.column);
    }
    return table;
}

}  // namespace structpca
