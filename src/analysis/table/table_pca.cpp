#include "structpca/analysis/table_pca.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "analysis/table/placing/row_fields.hpp"
#include "analysis/table/stored_table.hpp"
#include "analysis/table/table_components.hpp"
#include "estimators/factors/factor_laws.hpp"
#include "numerics/eigenbasis.hpp"
#include "spectrum/krylov_route.hpp"
#include "structpca/analysis/long_sparse.hpp"
#include "table/transform/products.hpp"

namespace structpca {
namespace {

/// A decomposition holds two squares of the short side, and a third while it is made. A table has
/// two. Equalising adds one more of them, and a Gram matrix.
constexpr double table_squares = 5;
constexpr double equalising_squares = 3;

/// Past this shorter side the Krylov route is the faster, as tests/bench/biobank.py measures,
/// unless its basis for a great rank would be much of the whole space.
constexpr Index greatest_exact_side = 1500;
constexpr Index krylov_side_per_component = 15;
constexpr Index least_krylov_side = 16;

/// The blocks of a table's basis and of its trial's, and those that a pass works on.
constexpr double krylov_blocks = 36;

constexpr Index usual_rank = 12;

/// Arrays of K numbers for each row and column: vectors, messages, fields and iterates.
constexpr double factor_arrays = 30;

/// Past this, sums of squares overflow or lose their digits.
constexpr double greatest_table_squares = 1e280;

void check_table_request(Index rows, Index columns, const TablePcaOptions& options) {
    if (rows < 2 || columns < 1) {
        throw std::invalid_argument(fmt::format(
            "the table is {} x {}, and components need at least two rows and one column", rows,
            columns));
    }
    const Index most = std::min(rows, columns);
    if (const Index rank = options.rank.value_or(1); rank < 1 || rank > most) {
        throw std::invalid_argument(fmt::format(
            "rank {} is outside [1, {}], for a table of {} x {}", rank, most, rows, columns));
    }
    if (options.least_rank < 0 || options.least_rank > most) {
        throw std::invalid_argument(
            fmt::format("the least rank, {}, is outside [0, {}]", options.least_rank, most));
    }
    if (options.poisson && (options.counts || options.scaling > ColumnScaling::none)) {
        throw std::invalid_argument("Pearson residuals go with neither logarithms nor a scaling");
    }
    if (!(options.least_frequency >= 0 && options.least_frequency <= 0.5) ||
        (options.least_frequency > 0 && (options.counts || options.poisson))) {
        throw std::invalid_argument("a least frequency is one of alleles, from 0 to 0.5");
    }
    const Team& team = options.team;
    if (team.member < 0 || team.member >= team.size || (team.size > 1 && !team.sum)) {
        throw std::invalid_argument("a team needs a member from 0 to its size less 1, and a sum");
    }
    if (chosen_solver(rows, columns, options) == Solver::exact &&
        most > largest_diagonalisable_size()) {
        throw std::invalid_argument(
            fmt::format("the table is {} x {}, and LAPACK takes a shorter side of at most {}", rows,
                        columns, largest_diagonalisable_size()));
    }
}

/// The caller's `reserve`, after a check of all that was asked for against `memory_limit`.
Reserve within_memory_limit(const TablePcaOptions& options) {
    return [&options, left = options.memory_limit](double bytes, std::string_view task,
                                                   std::string_view advice) mutable {
        if (!(bytes <= left)) {
            throw std::invalid_argument(
                fmt::format("{} needs {:.3g} GB of memory, more than the {:.3g} GB free{}{}", task,
                            bytes / 1e9, left / 1e9, advice.empty() ? "" : "; ", advice));
        }
        left -= bytes;
        if (options.reserve) {
            options.reserve(bytes, task, advice);
        }
    };
}

void finish_projection(const StandardTable& standard, const TablePcaOptions& options,
                       TableProjection& projection) {
    Transformed values = standard.table.values();
    projection.counts = options.counts;
    projection.poisson = options.poisson;
    projection.column_mean = values.centre;
    projection.column_scale = values.column_factor.cwiseInverse();
    if (projection.sketch_weights.size() > 0) {
        values.row_factor.setOnes();
        const RowFields rows = row_fields(standard.table.with(values), projection, values.columns,
                                          standard.seen.row.size() > 0, false);
        projection.row_sketches = rows.sketches;
        projection.row_fields = rows.fields;
    }
}

}  // namespace

Solver parse_solver(std::string_view name) {
    if (name != "auto" && name != "exact" && name != "krylov") {
        throw std::invalid_argument(
            fmt::format("the solver '{}' is none of auto, exact and krylov", name));
    }
    return name == "auto" ? Solver::automatic : name == "exact" ? Solver::exact : Solver::krylov;
}

Solver chosen_solver(Index rows, Index columns, const TablePcaOptions& options) {
    const Index side = std::min(rows, columns);
    if (options.solver != Solver::automatic) {
        // A trial needs a few columns, and with so few either route finds every component.
        return side < least_krylov_side ? Solver::exact : options.solver;
    }
    const Index rank = std::max(options.rank.value_or(0), options.least_rank);
    return side > greatest_exact_side && side > krylov_side_per_component * rank ? Solver::krylov
                                                                                 : Solver::exact;
}

double table_pca_bytes(Index rows, Index columns, const TablePcaOptions& options) {
    if (rows < 0 || columns < 0 || options.rank.value_or(1) < 1) {
        throw std::invalid_argument("a table's sizes cannot be negative, nor its rank under 1");
    }
    const auto side = static_cast<double>(std::min(rows, columns));
    const auto rank =
        static_cast<double>(options.rank.value_or(std::max(usual_rank, options.least_rank)));
    const double components = std::min(rank + spare_components, side);
    const double squares = table_squares + (options.equalise ? equalising_squares : 0);
    const double lines = static_cast<double>(rows) + static_cast<double>(columns);
    const auto width = static_cast<double>(krylov_width(static_cast<Index>(rank)));
    const double spectrum = chosen_solver(rows, columns, options) == Solver::exact
                                ? (squares * side + table_block_length) * side
                                : width * (krylov_blocks * side + 6 * lines);
    return sizeof(double) * (spectrum + factor_arrays * components * lines);
}

TablePca table_pca(const TableView& table, const TablePcaOptions& options) {
    return table_pca(storage_of(table), options);
}

TablePca table_pca(const LongSparseView& table, const TablePcaOptions& options) {
    return table_pca(storage_of(table), options);
}

TablePca table_pca(const std::shared_ptr<const Storage>& table, const TablePcaOptions& options) {
    const Index rows = table->size(Side::row);
    const Index columns = table->size(Side::column);
    check_table_request(rows, columns, options);
    TablePcaOptions limited = options;
    limited.solver = chosen_solver(rows, columns, options);
    limited.reserve = within_memory_limit(options);
    limited.reserve(table_pca_bytes(rows, columns, options),
                    fmt::format("a table of {} x {}", rows, columns), "");
    Stage{options.progress, "centring"}(0);
    const StandardTable standard = standardise(table, options);
    const double squares = standard.column_squares.sum();
    if (!(squares < greatest_table_squares && squares > 1 / greatest_table_squares)) {
        throw std::invalid_argument(fmt::format(
            "its sum of squares, {:.3g}, is outside [1e-280, 1e280]; change its unit", squares));
    }
    TablePca result;
    result.missing_values = standard.missing_values;
    result.dropped_columns = columns - standard.table.cols();
    const NoiseFindings noise = find_components(standard, std::min(rows, columns), limited, result);
    result.explained_variance_ratio =
        result.singular_values.head(result.rank).cwiseAbs2() / squares;
    warn_of_input(standard, options, noise, result);
    warn_of_findings(standard, noise, result);
    for (const Warning& doubt : result.doubts) {
        result.warnings.push_back({std::get<TableCaveat>(doubt.kind), doubt.text});
    }
    finish_projection(standard, options, result.projection);
    return result;
}

}  // namespace structpca
