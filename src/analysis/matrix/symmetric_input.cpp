#include "analysis/matrix/symmetric_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <stdexcept>

#include "analysis/matrix/matrix_spectrum.hpp"
#include "analysis/matrix/tuning.hpp"
#include "numerics/eigenbasis.hpp"

namespace structpca {
namespace {

/// Calls visit(row, column) under the diagonal, in tiles that keep the mirror images in the cache.
template <class Visitor>
void for_each_pair(Index n, const Visitor& visit) {
    constexpr Index tile = 64;
    for (Index left = 0; left < n; left += tile) {
        for (Index top = left; top < n; top += tile) {
            for (Index column = left; column < std::min(left + tile, n); ++column) {
                for (Index row = std::max(top, column + 1); row < std::min(top + tile, n); ++row) {
                    visit(row, column);
                }
            }
        }
    }
}

/// Throws, with the likely cause after these words.
[[noreturn]] void refuse_asymmetry(const std::string& words, const Matrix& values,
                                   const MatrixInput& table) {
    bool lower = false;
    bool upper = false;
    for_each_pair(values.rows(), [&](Index row, Index column) {
        lower = lower || values(row, column) != 0;
        upper = upper || values(column, row) != 0;
    });
    if (lower != upper) {
        throw std::invalid_argument(
            fmt::format("{}; only its {} triangle is filled, so copy that into the other", words,
                        lower ? "lower" : "upper"));
    }
    std::vector<std::string> rows = table.row_labels;
    std::vector<std::string> columns = table.column_labels;
    std::sort(rows.begin(), rows.end());
    std::sort(columns.begin(), columns.end());
    if (rows == columns && table.row_labels != table.column_labels) {
        throw std::invalid_argument(
            words +
            "; its columns are labelled in another order than its rows, so sort both alike");
    }
    throw Refusal(
        values.minCoeff() < 0 ? MatrixCaveat::input : MatrixCaveat::directed,
        words +
            "; if the two halves measure the same thing, average the matrix with its transpose");
}

/// The rows that hold a number off the diagonal. Any other missing entry but the diagonal's is
/// refused.
std::vector<Index> present_rows(const Matrix& values, const MatrixInput& input,
                                const MatrixOptions& options) {
    std::vector<Index> rows;
    const Index n = values.rows();
    const auto missing = [&](const auto& line, Index own) {
        return line.array().isNaN().count() - (std::isnan(line[own]) ? 1 : 0) == n - 1;
    };
    for (Index row = 0; row < n; ++row) {
        if (!missing(values.col(row), row) || !missing(values.row(row), row)) {
            rows.push_back(row);
        }
    }
    if (rows.size() < 2) {
        throw std::invalid_argument("every entry off the diagonal is missing");
    }
    for (const Index column : rows) {
        for (const Index row : rows) {
            const double value = values(row, column);
            if (std::isinf(value) || (std::isnan(value) && row != column)) {
                throw std::invalid_argument(
                    fmt::format("row {}, column {} is {}; only whole rows with their columns, or "
                                "the diagonal, may be missing, so fill it in or drop its row",
                                name_row(row, input, options), name_row(column, input, options),
                                std::isnan(value) ? "missing (NaN)" : "infinite"));
            }
        }
    }
    return rows;
}

/// A missing diagonal entry becomes the mean of the others, or failing those, 0.
void fill_diagonal(Matrix& values, MatrixInput& input) {
    const Eigen::Array<bool, Eigen::Dynamic, 1> missing = values.diagonal().array().isNaN();
    const Index n = values.rows();
    if (!missing.any()) {
        return;
    }
    values.diagonal() = missing.select(0, values.diagonal());
    if (missing.all()) {
        input.notes.emplace_back("the diagonal is missing, and was taken as 0");
        return;
    }
    const double mean = values.trace() / static_cast<double>(n - missing.count());
    values.diagonal() = missing.select(mean, values.diagonal());
    input.notes.push_back(fmt::format(
        "{} of the diagonal's entries are missing, and were filled with the mean of the others",
        missing.count()));
}

void require_symmetric(const CompleteMatrix& matrix, const MatrixInput& table,
                       const MatrixOptions& options) {
    const Matrix& values = matrix.values;
    const auto name = [&](Index row) { return name_row(matrix.rows[row], table, options); };
    const auto name_entry = [&](Index row, Index column) {
        return fmt::format("row {}, column {} is {}", name(row), name(column), values(row, column));
    };
    double largest = 0;
    for_each_pair(values.rows(), [&](Index row, Index column) {
        largest = std::max(largest, std::abs(values(row, column)));
    });
    // Besides the file's rounding there is that of the sums that made the matrix, perhaps in single
    // precision. It scales with the large entries, not with the entry itself.
    const double unit =
        std::clamp<double>(table.relative_rounding, std::numeric_limits<double>::epsilon(),
                           std::numeric_limits<float>::epsilon());
    const double allowance = 2 * table.absolute_rounding + 1e-6 * largest +
                             16 * unit * std::max(largest, values.diagonal().cwiseAbs().maxCoeff());
    Index count = 0;
    Index worst_row = 0;
    Index worst_column = 0;
    double worst = 0;
    for_each_pair(values.rows(), [&](Index row, Index column) {
        const double below = values(row, column);
        const double above = values(column, row);
        const double excess =
            std::abs(below - above) - allowance -
            2 * table.relative_rounding * std::max(std::abs(below), std::abs(above));
        count += excess > 0 ? 1 : 0;
        if (excess > worst) {
            worst = excess;
            worst_row = row;
            worst_column = column;
        }
    });
    if (count > 0) {
        refuse_asymmetry(
            fmt::format(
                "the matrix is not symmetric: {}, but {} ({} beyond rounding)",
                name_entry(worst_column, worst_row), name_entry(worst_row, worst_column),
                count == 1 ? "the only pair that differs" : fmt::format("{} pairs differ", count)),
            values, table);
    }
}

void sort_rows(CompleteMatrix& matrix, double largest) {
    Matrix& values = matrix.values;
    const Index n = values.rows();
    Vector spreads(n);
    for (Index row = 0; row < n; ++row) {
        const Eigen::ArrayXd entries = values.col(row) / (largest > 0 ? largest : 1);
        spreads[row] = (entries - entries.mean()).square().sum();
    }
    Eigen::PermutationMatrix<Eigen::Dynamic> order(n);
    order.setIdentity();
    std::stable_sort(order.indices().begin(), order.indices().end(),
                     [&](Index a, Index b) { return spreads[a] < spreads[b]; });
    values = values * order;  // Eigen does this in place.
    for (Index column = 0; column < n; ++column) {
        values.col(column) = Vector(values.col(column)(order.indices()));
    }
    const std::vector<Index> given = matrix.rows;
    for (Index row = 0; row < n; ++row) {
        matrix.rows[row] = given[order.indices()[row]];
    }
}

/// Refuses a size past the solver's, and announces so many more arrays of it, and the solver's own.
void require_solvable(Index n, double arrays, const MatrixOptions& options) {
    const bool exact = solver_for(n, options) == Solver::exact;
    if (exact && n > largest_diagonalisable_size()) {
        const std::string need = option_needing_exact(options);
        throw std::invalid_argument(fmt::format(
            "the matrix has {} rows, and this LAPACK can diagonalise {}; the Krylov solver has no "
            "such limit{}",
            n, largest_diagonalisable_size(), need.empty() ? "" : ", but cannot serve " + need));
    }
    arrays += exact ? 2 : matrix_tuning::krylov_columns / static_cast<double>(n);
    options.reserve(8.0 * arrays * std::pow(n, 2), fmt::format("working on a {0} x {0} matrix", n),
                    "");
}

}  // namespace

std::string name_row(Index row, const MatrixInput& input, const MatrixOptions& options) {
    if (input.row_labels.empty()) {
        return std::to_string(row + 1);
    }
    const std::string& label = input.row_labels[row];
    return fmt::format("{} ({})", row + 1, options.cite_label ? options.cite_label(label) : label);
}

void check_input(const MatrixInput& input) {
    const Index rows = std::visit([](const auto& values) { return values.rows(); }, input.values);
    const Index columns =
        std::visit([](const auto& values) { return values.cols(); }, input.values);
    if (rows != columns) {
        const std::string mending =
            fmt::format("; if one {} holds labels or numbering, or one {} is missing, mend that",
                        rows > columns ? "row" : "column", rows > columns ? "column" : "row");
        throw Refusal(MatrixCaveat::not_square,
                      fmt::format("the matrix is {} x {}, not square{}", rows, columns,
                                  std::abs(rows - columns) == 1 ? mending : ""));
    }
    if (rows < 2) {
        throw std::invalid_argument("the matrix must be at least 2 x 2");
    }
    for (const auto* labels : {&input.row_labels, &input.column_labels}) {
        if (!labels->empty() && std::ssize(*labels) != rows) {
            throw std::invalid_argument(
                fmt::format("there are {} labels for {} rows", labels->size(), rows));
        }
    }
    if (!(input.relative_rounding >= 0 && input.absolute_rounding >= 0)) {
        throw std::invalid_argument("a rounding cannot be negative");
    }
}

bool holds_weights(const SparseRows& values) {
    return (values.coeffs() >= 0 && values.coeffs().isFinite()).all();
}

bool is_undirected(const SparseRows& weights) {
    // x^T A y = y^T A x for a scrambled x and y = x^2, which needs no transpose. Scrambling an
    // index anew is quicker than looking it up.
    const auto probe = [](Index node) {
        constexpr std::uint64_t golden = 0x9E3779B97F4A7C15;
        const std::uint64_t bits = static_cast<std::uint64_t>(node + 1) * golden;
        return 0x1p-52 * static_cast<double>((bits ^ (bits >> 32U)) * golden >> 11U) - 1;
    };
    double difference = 0;
    double squares = 0;
    const double largest = weights.nonZeros() > 0 ? weights.coeffs().maxCoeff() : 1;
    for (Index row = 0; row < weights.rows(); ++row) {
        const double own = probe(row);
        for (SparseRows::InnerIterator entry(weights, row); entry; ++entry) {
            const double weight = entry.value() > 0 ? entry.value() / largest : 0;
            const double other = probe(entry.col());
            difference += weight * own * other * (own - other);
            squares += weight * weight;
        }
    }
    return std::abs(difference) <= 1e-7 * std::sqrt(squares);
}

void join_directions(MatrixInput& input, const MatrixOptions& options) {
    bool directed = false;
    if (auto* sparse = std::get_if<SparseRows>(&input.values)) {
        directed = holds_weights(*sparse) && !is_undirected(*sparse);
        if (directed) {
            // The transpose, and a result of up to twice the entries, which grows by doubling.
            options.reserve(60.0 * static_cast<double>(sparse->nonZeros()), "joining directions",
                            "");
            *sparse = sparse->cwiseMax(SparseRows(sparse->transpose()));
        }
    } else if (auto& dense = std::get<Matrix>(input.values); !(dense.array() < 0).any()) {
        for_each_pair(dense.rows(), [&](Index row, Index column) {
            double& below = dense(row, column);
            double& above = dense(column, row);
            if (below < above || above < below) {
                below = above = std::max(below, above);
                directed = true;
            }
        });
    }
    if (directed) {
        input.notes.emplace_back(
            "the graph is directed: each pair of nodes gets the greater of its two weights");
    }
}

CompleteMatrix take_complete_matrix(MatrixInput& input, const MatrixOptions& options) {
    CompleteMatrix matrix;
    Matrix& values = matrix.values;
    if (const auto* sparse = std::get_if<SparseRows>(&input.values)) {
        require_solvable(sparse->rows(), 1, options);
        values = *sparse;
    } else {
        values = std::move(std::get<Matrix>(input.values));
        require_solvable(values.rows(), 0, options);
    }
    input.values = Matrix();
    const Index given = values.rows();
    matrix.rows = present_rows(values, input, options);
    if (const Index missing = given - std::ssize(matrix.rows); missing > 0) {
        options.reserve(8 * std::pow(given - missing, 2), "setting rows aside", "");
        values = Matrix(values(matrix.rows, matrix.rows));
        input.notes.push_back(
            fmt::format("{} of the {} rows {} wholly missing: set aside, and NaN in the results",
                        missing, given, missing == 1 ? "is" : "are"));
    }
    fill_diagonal(values, input);
    const double largest = values.cwiseAbs().maxCoeff();
    if (largest > std::numeric_limits<double>::max() / (4.0 * static_cast<double>(values.rows()))) {
        throw std::invalid_argument(
            fmt::format("with entries as large as {}, the eigenvalues could overflow; scale "
                        "the matrix down",
                        largest));
    }
    require_symmetric(matrix, input, options);
    for_each_pair(values.rows(), [&](Index row, Index column) {
        values(row, column) = values(column, row) = (values(row, column) + values(column, row)) / 2;
    });
    sort_rows(matrix, largest);
    return matrix;
}

double remove_entry_offset(Matrix& symmetric) {
    const auto n = static_cast<double>(symmetric.rows());
    const double unit = symmetric.cwiseAbs().maxCoeff();
    if (n < 30 || unit < std::numeric_limits<double>::min()) {
        return 0;
    }
    const Eigen::ArrayXd sums = (symmetric / unit).colwise().sum().transpose();
    const double diagonal = symmetric.diagonal().mean() / unit;
    const double offset = (sums.mean() - diagonal) / (n - 1);

    // Noise alone gives the row sums the variance of its eigenvalues. A spike adds to that unless
    // its entries are all equal, and then it is an offset.
    double squares = 0;
    for (Index column = 0; column < symmetric.cols(); ++column) {
        Eigen::ArrayXd deviations = symmetric.col(column).array() / unit - offset;
        deviations[column] -= diagonal - offset;
        squares += deviations.square().sum();
    }
    const double noise_variance = squares / n;
    const bool stands_out = n * std::abs(offset) > 1.5 * std::sqrt(noise_variance);
    const bool even =
        (sums - sums.mean()).square().mean() <= (1 + 6 / std::sqrt(n)) * noise_variance;
    if (!stands_out || !even) {
        return 0;
    }
    symmetric.array() -= offset * unit;
    return offset * unit;
}

}  // namespace structpca
