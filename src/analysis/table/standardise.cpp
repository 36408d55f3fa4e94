#include "analysis/table/standardise.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace structpca {
namespace {

constexpr double counts_per_row = 1e4;

/// Centring after a product loses the digits of mean^2 / variance.
constexpr double greatest_sparse_mean = 1e2;

double scale_of_column(ColumnScaling scaling, double mean, double variance, Index column) {
    if (scaling == ColumnScaling::unit_variance) {
        return std::sqrt(variance);
    }
    if (scaling != ColumnScaling::binomial) {
        return 1;
    }
    // No values from 0 to 2 vary more than 0 and 2 alone do.
    if (variance > (1 + 1e-9) * mean * (2 - mean)) {
        throw std::invalid_argument(
            fmt::format("column {} has mean {:.6g} and variance {:.6g}, so it holds no allele "
                        "counts from 0 to 2",
                        column + 1, mean, variance));
    }
    return std::sqrt(mean * (1 - mean / 2));
}

}  // namespace

void require_finite_columns(const TableOperator& table, const Vector& by_column) {
    for (Index j = 0; j < table.cols(); ++j) {
        if (!std::isfinite(by_column[j])) {
            throw std::invalid_argument(
                fmt::format("column {} holds an infinite value, or one too large to square",
                            table.values().columns[j] + 1));
        }
    }
}

Vector take_as_counts(TableOperator& table) {
    Index column = 0;
    if (table.sums(Side::column, Entries::negative).maxCoeff(&column) > 0) {
        throw std::invalid_argument(
            fmt::format("column {} holds a negative value, so the table is not one of counts",
                        table.values().columns[column] + 1));
    }
    Vector totals = table.sums(Side::row, Entries::values);
    if (!totals.allFinite()) {
        require_finite_columns(table, table.sums(Side::column, Entries::squares));
    }
    table = table.with(as_logarithms(
        table.values(), (totals.array() > 0).select(counts_per_row / totals.array(), 0)));
    return totals;
}

StandardTable standardise(const TableView& view, const TablePcaOptions& options) {
    StandardTable standard{TableOperator(Transformed(storage_of(view)), options.team), {}, {}, {}};
    TableOperator& table = standard.table;
    const auto rows = static_cast<double>(table.rows());
    const Vector missing = table.sums(Side::column, Entries::missing);
    standard.missing_shares = missing / rows;
    standard.missing_values = std::llround(missing.sum());
    standard.empty_columns = (missing.array() == rows).count();
    if (options.counts) {
        standard.row_totals = take_as_counts(table);
        standard.empty_rows = (standard.row_totals.array() == 0).count();
    } else if (standard.missing_values > 0) {
        standard.empty_rows =
            (table.sums(Side::row, Entries::missing).array() == static_cast<double>(table.cols()))
                .count();
    }

    const Vector means =
        table.sums(Side::column, Entries::values).array() / (rows - missing.array()).max(1);
    require_finite_columns(table, means);
    Transformed values = centred(filled(table.values(), means), means);
    Vector squares = table.with(values).sums(Side::column, Entries::squares);
    if (values.stays_sparse &&
        (rows * (means / greatest_sparse_mean).array().square() > squares.array()).any()) {
        values.stays_sparse = false;
        squares = table.with(values).sums(Side::column, Entries::squares);
    }
    require_finite_columns(table, squares);

    ColumnScaling scaling = options.scaling;
    if (scaling == ColumnScaling::automatic && std::holds_alternative<GenotypeView>(view) &&
        !options.counts) {
        scaling = ColumnScaling::binomial;
    }
    // A constant column seems to vary by the rounding of its mean.
    const double rounding = std::min(rows, 4096.0) * std::numeric_limits<double>::epsilon();
    std::vector<Index> varying;
    Vector factors = Vector::Ones(table.cols());
    for (Index j = 0; j < table.cols(); ++j) {
        if (std::sqrt(squares[j] / rows) > rounding * std::abs(means[j])) {
            varying.push_back(j);
            factors[j] = 1 / scale_of_column(scaling, means[j], squares[j] / rows, j);
        }
    }
    if (varying.empty()) {
        throw std::invalid_argument("no column varies, so there are no components");
    }
    table = table.with(with_columns(scaled(values, Side::column, factors), varying));
    standard.column_squares =
        table.values().from_stored_columns(squares.cwiseProduct(factors.cwiseAbs2()));
    return standard;
}

}  // namespace structpca
