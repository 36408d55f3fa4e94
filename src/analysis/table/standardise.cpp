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

double scale_of_column(ColumnScaling scaling, double mean, double variance) {
    return scaling == ColumnScaling::unit_variance ? std::sqrt(variance)
           : scaling == ColumnScaling::binomial    ? binomial_scale(mean)
                                                   : 1;
}

/// With e = row total times column total over the whole, (x - e) / sqrt(e) is a row's shares,
/// centred and scaled, times the root of its total.
void take_residuals(StandardTable& standard) {
    TableOperator& table = standard.table;
    if (standard.missing_values > 0) {
        throw std::invalid_argument(
            "it has missing values, and Pearson residuals need every count");
    }
    Vector shares = table.sums(Side::column, Entries::values);
    const Vector& totals = standard.row_totals = take_as_counts(table, false);
    standard.empty_rows = (totals.array() == 0).count();
    std::vector<Index> counted;
    for (Index j = 0; j < shares.size(); ++j) {
        if (shares[j] > 0) {
            counted.push_back(j);
        }
    }
    if (counted.size() < 2 || totals.size() - standard.empty_rows < 2) {
        throw std::invalid_argument("Pearson residuals need counts in two rows and two columns");
    }
    shares /= totals.sum();
    standard.gains = (totals / totals.mean()).cwiseSqrt();
    Transformed values = with_columns(centred(filled(table.values(), shares), shares), counted);
    values = scaled(values, Side::column, (totals.mean() / shares(counted).array()).sqrt());
    table = table.with(scaled(values, Side::row, standard.gains));
    standard.column_squares = table.sums(Side::column, Entries::squares);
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

void require_alleles(const TableOperator& table) {
    Index column = 0;
    if (table.values().storage->holds_genotypes() ||
        table.sums(Side::column, Entries::no_alleles).maxCoeff(&column) == 0) {
        return;
    }
    const TableOperator marker = table.with(with_columns(table.values(), {column}));
    Index row = 0;
    marker.sums(Side::row, Entries::no_alleles).maxCoeff(&row);
    throw Refusal(
        TableCaveat::not_alleles,
        fmt::format("row {}, column {} is {:.7g}, and no allele counts lie outside 0 to 2", row + 1,
                    table.values().columns[column] + 1,
                    marker.sums(Side::row, Entries::values)[row]));
}

Vector take_as_counts(TableOperator& table, bool logarithms, double whole) {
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
    const Vector factors =
        (totals.array() > 0).select((logarithms ? counts_per_row : whole) / totals.array(), 0);
    table = table.with(as_counts(table.values(), factors, logarithms));
    return totals;
}

StandardTable standardise(const std::shared_ptr<const Storage>& storage,
                          const TablePcaOptions& options) {
    StandardTable standard{TableOperator(Transformed(storage), options.team), {}, {}};
    TableOperator& table = standard.table;
    const auto rows = static_cast<double>(table.rows());
    const Vector missing = table.sums(Side::column, Entries::missing);
    standard.missing_values = std::llround(missing.sum());
    standard.empty_columns = (missing.array() == rows).count();
    if (options.poisson) {
        take_residuals(standard);
        return standard;
    }
    const bool alleles = options.scaling == ColumnScaling::binomial || options.least_frequency > 0;
    standard.genotypes = alleles || (storage->holds_genotypes() && !options.counts);
    if (alleles) {
        require_alleles(table);
    }
    if (options.counts) {
        standard.row_totals = take_as_counts(table, true);
        standard.empty_rows = (standard.row_totals.array() == 0).count();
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

    const bool genotypes = options.scaling == ColumnScaling::automatic &&
                           storage->holds_genotypes() && !options.counts;
    const ColumnScaling scaling = genotypes ? ColumnScaling::binomial : options.scaling;
    // A constant column seems to vary by the rounding of its mean.
    const double rounding = std::min(rows, 4096.0) * std::numeric_limits<double>::epsilon();
    std::vector<Index> varying;
    Vector factors = Vector::Ones(table.cols());
    for (Index j = 0; j < table.cols(); ++j) {
        if (std::sqrt(squares[j] / rows) <= rounding * std::abs(means[j])) {
            continue;
        }
        if (alleles && std::min(means[j], 2 - means[j]) / 2 + rounding < options.least_frequency) {
            ++standard.rare_columns;
        } else {
            varying.push_back(j);
            factors[j] = 1 / scale_of_column(scaling, means[j], squares[j] / rows);
        }
    }
    if (varying.empty()) {
        throw std::invalid_argument(standard.rare_columns > 0
                                        ? "no marker has the least allele frequency"
                                        : "no column varies, so there are no components");
    }
    table = table.with(with_columns(scaled(values, Side::column, factors), varying));
    standard.column_squares =
        table.values().from_stored_columns(squares.cwiseProduct(factors.cwiseAbs2()));
    if (const Vector holes = table.values().from_stored_columns(missing); holes.sum() > 0) {
        standard.seen = {
            1 - table.sums(Side::row, Entries::missing).array() / static_cast<double>(table.cols()),
            1 - holes.array() / rows};
        standard.empty_rows =
            std::max(standard.empty_rows, (standard.seen.row.array() == 0).count());
    }
    return standard;
}

}  // namespace structpca
