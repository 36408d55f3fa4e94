#include "analysis/table/warnings/caveats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/table/warnings/relatives.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"
#include "spectrum/spike_count.hpp"

namespace structpca {
namespace {

/// A component whose eigenvalue is under this multiple of the first unreported one mixes with it.
constexpr double least_clear_ratio = 1.3;

/// A component is local if half of its sum of squares lies in at most 5 entries, or in a run of 2%
/// of them. Under 100 entries, that is no surprise.
constexpr Index few_entries = 5;
constexpr Index run_one_in = 50;
constexpr Index least_entries_to_be_local = 100;

/// A component is named if a cubic in the rows' log totals, or missing shares, explains most of it.
constexpr double least_depth_share = 0.5;

/// Under this many eigenvalues, the rank rule looks for at most 12 components, and fits its edge to
/// much of the spectrum.
constexpr Index least_checked_eigenvalues = 50;

/// A column of so many times the median deviation is a component by itself, in any table.
constexpr double greatest_scale_ratio = 100;

std::string so_many(Index count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// Such as `row 3` or `components 2, 4 and 5`, from indices that count from 0.
std::string named_list(std::string_view noun, const std::vector<Index>& indices) {
    std::string text = fmt::format("{}{} ", noun, indices.size() == 1 ? "" : "s");
    for (std::size_t i = 0; i < indices.size(); ++i) {
        text += fmt::format("{}{}",
                            i == 0                    ? ""
                            : i + 1 == indices.size() ? " and "
                                                      : ", ",
                            indices[i] + 1);
    }
    return text;
}

void add_warning(TablePca& result, TableCaveat caveat, std::string text,
                 std::vector<Index> rows = {}, std::vector<Index> columns = {}) {
    result.doubts.push_back({caveat, std::move(text), std::move(rows), std::move(columns)});
}

/// The few entries that hold half of the sum of squares, in rising order; else none.
std::vector<Index> dominant_entries(const Vector& squares) {
    std::vector<Index> order(squares.size());
    std::iota(order.begin(), order.end(), 0);
    std::partial_sort(order.begin(), order.begin() + few_entries, order.end(),
                      [&](Index a, Index b) { return squares[a] > squares[b]; });
    double left = squares.sum() / 2;
    for (Index count = 1; count <= few_entries; ++count) {
        left -= squares[order[count - 1]];
        if (left < 0) {
            order.resize(count);
            std::sort(order.begin(), order.end());
            return order;
        }
    }
    return {};
}

/// The run of this length that holds most, if that is half of the sum, less its empty ends.
std::optional<Range> dominant_run(const Vector& squares, Index length) {
    double sum = squares.head(length - 1).sum();
    double most = squares.sum() / 2;
    Index best = -1;
    for (Index first = 0; first + length <= squares.size(); ++first) {
        sum += squares[first + length - 1];
        if (sum > most) {
            most = sum;
            best = first;
        }
        sum -= squares[first];
    }
    if (best < 0) {
        return std::nullopt;
    }
    const double spare = std::min(0.02 * most, (most - squares.sum() / 2) / 2);
    Index last = best + length - 1;
    for (double lost = squares[best]; lost < spare; lost += squares[best]) {
        ++best;
    }
    for (double lost = squares[last]; lost < spare; lost += squares[last]) {
        --last;
    }
    return Range{best, last + 1 - best};
}

void warn_of_local_component(Index c, TablePca& result) {
    if (result.scores.rows() >= least_entries_to_be_local && result.relatives.empty()) {
        if (const auto rows = dominant_entries(result.scores.col(c).cwiseAbs2()); !rows.empty()) {
            add_warning(result, TableCaveat::few_rows,
                        fmt::format("Half of component {} lies in {}: look for outliers, "
                                    "duplicates or relatives.",
                                    c + 1, named_list("row", rows)),
                        rows);
        }
    }
    const Vector squares = result.loadings.col(c).cwiseAbs2();
    if (squares.size() < least_entries_to_be_local) {
        return;
    }
    const Index length = squares.size() / run_one_in;
    if (const auto columns = dominant_entries(squares); !columns.empty()) {
        add_warning(
            result, TableCaveat::few_columns,
            fmt::format("Half of component {} lies in {}.", c + 1, named_list("column", columns)),
            {}, columns);
    } else if (const auto run = dominant_run(squares, length)) {
        add_warning(result, TableCaveat::few_columns,
                    fmt::format("Half of component {} lies within columns {} to {}: it may be one "
                                "region of linked columns.",
                                c + 1, run->first + 1, run->end()),
                    {}, {run->first, run->end() - 1});
    }
}

void warn_of_following(Vector depth, TableCaveat caveat, std::string_view name, Index real,
                       TablePca& result) {
    depth.array() -= depth.mean();
    if (depth.norm() < 1e-6) {
        return;
    }
    // The logarithm of a small count is biased, by an amount that is not linear in the depth.
    depth /= depth.cwiseAbs().maxCoeff();
    Matrix powers(depth.size(), 3);
    powers << depth, depth.cwiseAbs2(), depth.cwiseAbs2().cwiseProduct(depth);
    powers.rowwise() -= powers.colwise().mean().eval();
    powers = product(powers, whitening_of(powers, 1e-10));
    for (Index c = 0; c < real; ++c) {
        const Vector score = result.scores.col(c).normalized();
        if (const double share = product(powers.transpose(), score).squaredNorm();
            share > least_depth_share) {
            add_warning(result, caveat,
                        fmt::format("Component {} follows the rows' {}, which explain "
                                    "{:.0f}% of it.",
                                    c + 1, name, 100 * share));
        }
    }
}

/// Association tests want more components of genotypes than stand clear, so those get no warning.
void warn_of_rank(bool capped, bool genotypes, TablePca& result) {
    const Index detected = result.detected_rank;
    if (detected == 0) {
        add_warning(result, TableCaveat::no_signal,
                    result.rank == 0 ? "No component stands clear of the noise."
                                     : "No component stands clear of the noise: those reported may "
                                       "be noise, and their reliabilities too high.");
    } else if (result.rank > detected && !genotypes) {
        add_warning(result, TableCaveat::rank_above_signal,
                    fmt::format("Only {} of the {} components stand{} clear of the noise: the rest "
                                "may be noise, and their reliabilities too high.",
                                detected, result.rank, detected == 1 ? "s" : ""));
    }
    const Index count = result.rank_values.size();
    const Index nonzero = (result.rank_values.array() > 0).count();
    if (const Index most = greatest_rank_tried(nonzero); detected > most) {
        add_warning(
            result, TableCaveat::rank_capped,
            fmt::format("{} components stand clear of the noise, but no more than {} are "
                        "chosen. The rest count as noise, so the reliabilities are too low.",
                        detected, most));
    } else if (capped) {
        add_warning(
            result, TableCaveat::rank_capped,
            fmt::format("The search for components ends at {}, and there may be more.", detected));
    }
    if (2 * nonzero < count - 1 - result.dropped_columns) {
        add_warning(
            result, TableCaveat::rank_capped,
            fmt::format("The table's rank is exactly {0}. Unless rows or columns repeat, it "
                        "has no noise, and all {0} components are real.",
                        nonzero));
    }
    if (detected > 0 && count < least_checked_eigenvalues) {
        add_warning(result, TableCaveat::few_values,
                    fmt::format("With only {} singular values, the rank and the reliabilities are "
                                "rough.",
                                count));
    }
    const Index real = std::min(result.rank, detected);
    if (result.rank < count) {
        std::vector<Index> close;
        for (Index c = 0; c < real; ++c) {
            const double ratio = result.rank_values[c] / result.rank_values[result.rank];
            if (ratio * ratio < least_clear_ratio) {
                close.push_back(c);
            }
        }
        if (!close.empty()) {
            add_warning(result, TableCaveat::close_to_next,
                        fmt::format("The first unreported component is close in variance to {}, "
                                    "and may be mixed in.",
                                    named_list("component", close)));
        }
    }
}

void warn_of_scales(const StandardTable& standard, TablePca& result) {
    Vector sorted = standard.column_squares;
    const Index middle = (sorted.size() - 1) / 2;
    std::nth_element(sorted.begin(), sorted.begin() + middle, sorted.end());
    const Vector ratios = standard.column_squares.cwiseSqrt() / std::sqrt(sorted[middle]);
    Index loudest = 0;
    if (ratios.maxCoeff(&loudest) <= greatest_scale_ratio) {
        return;
    }
    const Index others = (ratios.array() > greatest_scale_ratio).count() - 1;
    const Index column = standard.table.values().columns[loudest];
    add_warning(
        result, TableCaveat::unlike_scales,
        fmt::format("Column {} varies {:.2g} times as much as the median column{}. Such columns "
                    "decide the first components.",
                    column + 1, ratios[loudest],
                    others > 0 ? fmt::format(", and {} more over 100 times", others) : ""),
        {}, {column});
}

void warn_of_gain(TablePca& result) {
    if (result.iterations == 0 && rows_count_alike(result)) {
        add_warning(result, TableCaveat::no_gain,
                    "Nothing is gained over PCA on held-out columns, so the scores are PCA's.");
    } else if (result.held_out_gain < 2 * result.held_out_gain_error) {
        add_warning(result, TableCaveat::no_gain,
                    "Nothing certain is gained over PCA: on held-out columns the gain is under "
                    "twice its standard error.");
    }
}

}  // namespace

bool rows_count_alike(const TablePca& result) {
    return (result.row_gain.array() == 1 || result.row_gain.array().isNaN()).all();
}

std::optional<Warning> warning_of_logarithms(const TableOperator& counts) {
    const auto found = [&](Entries entries) {
        return counts.sums(Side::column, entries).sum() > 0;
    };
    if (!found(Entries::fractional) || found(Entries::large)) {
        return std::nullopt;
    }
    return Warning{TableCaveat::not_counts,
                   fmt::format("The values are not whole and none exceeds {}, so they may be "
                               "logarithms already. They were taken for counts all the same.",
                               greatest_logarithm)};
}

void warn_of_input(const StandardTable& standard, const TablePcaOptions& options,
                   const NoiseFindings& noise, TablePca& result) {
    const TableOperator& table = standard.table;
    if (const auto warning =
            options.counts || options.poisson ? warning_of_logarithms(table) : std::nullopt) {
        result.doubts.push_back(*warning);
    }
    warn_of_scales(standard, result);
    const Index filled = standard.missing_values - standard.empty_columns * table.rows();
    if (filled > 0) {
        add_warning(result, TableCaveat::missing_values,
                    fmt::format(fmt::runtime(noise.holes_weighed
                                                 ? "Found {}: each row counts by the share that it "
                                                   "has, and only plain PCA fills them with means."
                                                 : "Filled {} with the column's mean."),
                                so_many(filled, "missing value")));
    }
    const Index constant = result.dropped_columns - standard.empty_columns - standard.rare_columns;
    if (standard.rare_columns > 0) {
        add_warning(result, TableCaveat::rare_alleles,
                    fmt::format("Dropped {} of minor allele frequency under {}.",
                                so_many(standard.rare_columns, "marker"), options.least_frequency));
    }
    if (constant > 0) {
        add_warning(result, TableCaveat::constant_columns,
                    fmt::format("Dropped {}.", so_many(constant, "constant column")));
    }
    if (standard.empty_columns > 0) {
        add_warning(result, TableCaveat::constant_columns,
                    fmt::format("Dropped {} in which every value is missing.",
                                so_many(standard.empty_columns, "column")));
    }
    if (standard.empty_rows > 0) {
        add_warning(result, TableCaveat::empty_rows,
                    fmt::format("Kept {} without any {}, whose scores mean nothing.",
                                so_many(standard.empty_rows, "row"),
                                standard.row_totals.size() > 0 ? "count" : "value"));
    }
}

void warn_of_findings(const StandardTable& standard, const NoiseFindings& noise, TablePca& result) {
    if (!noise.converged) {
        add_warning(
            result, TableCaveat::not_converged,
            "The search for the components has not converged, so the weakest may be inexact.");
    }
    if (std::isnan(result.noise_edge)) {
        add_warning(
            result, TableCaveat::too_small,
            fmt::format("The table has rank {}, and telling signal from noise takes {}: the scores "
                        "are PCA's, and their reliability is unknown.",
                        (result.singular_values.array() > 0).count(), fewest_eigenvalues_for_rank));
        return;
    }
    if (const auto& variances = noise.variances) {
        add_warning(
            result, TableCaveat::uneven_noise,
            fmt::format("The noise looks uneven, up to {:.3g} times the mean variance in a row and "
                        "{:.3g} times in a column. Both were made even.",
                        variances->row.maxCoeff(), variances->column.maxCoeff()));
    }
    if (result.relatives.empty()) {
        warn_of_rank(noise.capped, standard.genotypes, result);
    } else {
        add_warning(
            result, TableCaveat::relatives,
            fmt::format("Found {} of relatives, of kinship over {}. They can make components of "
                        "their own, which the rank and the reliabilities count as signal.",
                        so_many(std::ssize(result.relatives), "pair"), least_kinship));
    }
    if (result.rank > 0) {
        warn_of_gain(result);
    }
    const Index real = std::min(result.rank, result.detected_rank);
    for (Index c = 0; c < real; ++c) {
        warn_of_local_component(c, result);
    }
    if (standard.row_totals.size() > 0) {
        warn_of_following(standard.row_totals.array().log1p(), TableCaveat::follows_depth,
                          "total counts", real, result);
    }
    if (standard.seen.row.size() > 0) {
        warn_of_following(standard.seen.row, TableCaveat::follows_missing,
                          "shares of missing values", real, result);
    }
}

}  // namespace structpca
