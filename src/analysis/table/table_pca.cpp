#include "structpca/analysis/table_pca.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "analysis/table/caveats.hpp"
#include "analysis/table/components.hpp"
#include "analysis/table/dominant.hpp"
#include "numerics/eigenbasis.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"
#include "spectrum/spike_count.hpp"
#include "table/transform/products.hpp"

namespace structpca {
namespace {

/// A given rank is denoised up to this many components, or four past those detected. More would be
/// noise, which only slows and blurs the prior.
constexpr Index always_denoised = 12;

/// The scores come from the equalised table if the uneven noise has put more than this share of one
/// of PCA's components outside the equalised ones. Short of that, weights would blur the clusters.
constexpr double greatest_stray_share = 0.05;

/// A decomposition holds two squares of the short side, and a third while it is made. A table has
/// two. Equalising adds one more of them, and a Gram matrix.
constexpr double table_squares = 5;
constexpr double equalising_squares = 3;

/// Arrays of K numbers for each row and column: vectors, messages, fields and iterates.
constexpr double factor_arrays = 20;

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
    const Team& team = options.team;
    if (team.member < 0 || team.member >= team.size || (team.size > 1 && !team.sum)) {
        throw std::invalid_argument("a team needs a member from 0 to its size less 1, and a sum");
    }
    if (most > largest_diagonalisable_size()) {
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

FactorOptions stage_options(const TablePcaOptions& options, std::string_view stage) {
    FactorOptions result;
    result.random = RandomStream(options.seed).child(stage);
    result.team = options.team;
    result.stage = {options.progress, std::string(stage)};
    return result;
}

Vector padded_singular_values(const Spectrum& svd, Index count) {
    Vector values = Vector::Zero(count);
    const Index known = std::min(count, svd.count());
    values.head(known) = svd.eigenvalues().head(known).cwiseSqrt();
    return values;
}

/// The greatest share of one of PCA's first components that lies outside the equalised table's.
double stray_share(Spectrum& plain, SplitTable& even, Index rank) {
    Matrix span = even.table().values().row_factor.cwiseInverse().asDiagonal() *
                  even.whole().top(rank + spare_components).row;
    span.rowwise() -= span.colwise().mean().eval();
    const Matrix products = product(span.transpose(), plain.top(rank).row);
    const Matrix cosines = product(whitening_of(span, 1e-12), products);
    return 1 - cosines.colwise().squaredNorm().minCoeff();
}

/// The last of the first `count` components that columns share, from 1. One that is no more than
/// its columns' own variances, as a level of a one-hot code is, does not count.
Index last_shared_component(SplitTable& split, Index count) {
    const TableOperator& table = split.table();
    Spectrum& svd = split.whole();
    const auto columns = static_cast<double>(table.cols());
    // Independent columns reach an excess of 2 sqrt(p / n) by chance, and centring adds 1 / p.
    const double least_excess = std::max(
        3 / columns, std::min(0.1, std::sqrt(columns / static_cast<double>(table.rows())) / 2));
    const Vector own = product(svd.top(count).column.cwiseAbs2().transpose(),
                               table.sums(Side::column, Entries::squares));
    while (count > 0 && svd.eigenvalues()[count - 1] < (1 + least_excess) * own[count - 1]) {
        --count;
    }
    return count;
}

/// The components of the candidate that won on held-out columns.
TableComponents winning_components(Spectrum& svd, Index denoised, const Verdict& verdict,
                                   const TablePcaOptions& options, TablePca& result) {
    result.iterations = verdict.best.iterations;
    result.step = verdict.best.step;
    result.held_out_gain = verdict.gain;
    result.held_out_gain_error = verdict.gain_error;
    FactorOptions factor_options = stage_options(options, "denoising");
    factor_options.iterations = verdict.best.iterations;
    const Factors factors = fit_factors(svd, denoised, factor_options);
    TableComponents components = singular_components(svd, result.rank);
    adopt_candidate(factors, verdict.best, result.equalised, components);
    return components;
}

/// Fills in the scores, from the equalised table if it is given and does better than PCA.
void denoise_table(SplitTable& plain, std::optional<SplitTable>& even, bool shared,
                   const TablePcaOptions& options, TablePca& result) {
    const TableOperator& table = plain.table();
    const Index denoised =
        std::min({result.rank,
                  std::max(always_denoised, std::min(result.detected_rank,
                                                     greatest_rank_tried(plain.whole().count())) +
                                                spare_components),
                  plain.whole().count() / 3});
    const FactorOptions trial_options = stage_options(options, "testing on held-out columns");
    if (even && shared) {
        const TableOperator& even_table = even->table();
        const Matrix baseline =
            even_table.values().row_factor.asDiagonal() * plain.trial_span(denoised);
        const Verdict verdict =
            try_on_held_out(even->trial(), even->held_out(), denoised, trial_options, baseline);
        if (verdict.gain > 0) {
            result.equalised = true;
            report_equalised(winning_components(even->whole(), denoised, verdict, options, result),
                             result.rank_values, even_table, table, result);
            return;
        }
        even.reset();
    }
    const Verdict verdict =
        shared ? try_on_held_out(plain.trial(), plain.held_out(), denoised, trial_options)
               : Verdict();
    report_components(winning_components(plain.whole(), denoised, verdict, options, result), table,
                      result);
}

void report_plain_pca(SplitTable& plain, TablePca& result) {
    TableComponents components = singular_components(plain.whole(), result.rank);
    result.pca_scores = components.vectors.row;
    result.pca_loadings = plain.table().values().to_stored_columns(components.vectors.column);
    report_components(std::move(components), plain.table(), result);
}

void analyse_small_table(SplitTable& plain, const TablePcaOptions& options, TablePca& result) {
    result.rank = options.rank.value_or(
        std::max((result.singular_values.array() > 0).count(), options.least_rank));
    result.noise_edge = std::numeric_limits<double>::quiet_NaN();
    report_plain_pca(plain, result);
}

NoiseFindings analyse_table(SplitTable& plain, const StandardTable& standard,
                            const TablePcaOptions& options, TablePca& result) {
    std::optional<Sides<Vector>> variances;
    if (options.equalise) {
        variances = find_uneven_noise(plain, standard.column_squares);
    }
    std::optional<SplitTable> even;
    if (variances) {
        even.emplace(equalised(standard.table, *variances), options.seed, Stage{options.progress});
    }
    Spectrum& judged = even ? even->whole() : plain.whole();
    SpikeCount choice = count_spikes(judged.eigenvalues());
    if (const Index shared = last_shared_component(even ? *even : plain, choice.clear);
        shared < choice.clear) {
        choice = {shared, std::min(shared, choice.rank), judged.eigenvalues()[shared]};
    }
    result.rank_values = padded_singular_values(judged, result.singular_values.size());
    result.detected_rank = choice.clear;
    result.noise_edge = std::sqrt(std::max(choice.edge, 0.0));
    result.rank = options.rank.value_or(std::max(choice.rank, options.least_rank));
    report_plain_pca(plain, result);

    if (result.rank > 0) {
        const Index real = std::min({result.rank, choice.rank, plain.whole().count()});
        const double stray = even && real > 0 ? stray_share(plain.whole(), *even, real) : 1;
        const bool shared = real > 0 || last_shared_component(even ? *even : plain, 1) > 0;
        if (result.rank + 2 * spare_components > judged.count() || stray <= greatest_stray_share) {
            even.reset();
        }
        denoise_table(plain, even, shared, options, result);
    }
    // Past those that were modelled, a component that stands clear is of unknown reliability.
    for (Index c = 0; choice.clear > choice.rank && c < std::min(result.rank, result.detected_rank);
         ++c) {
        if (result.reliability[c] == 0) {
            result.reliability[c] = result.pca_reliability[c] =
                std::numeric_limits<double>::quiet_NaN();
            result.score_sd.col(c).fill(result.reliability[c]);
        }
    }
    // Cutting the spectrum short makes even noise seem to overlap with a factor.
    for (Index c = choice.rank; c < result.rank; ++c) {
        if (result.rank_values[c] <= result.noise_edge) {
            result.reliability[c] = result.pca_reliability[c] = 0;
        }
    }
    return {choice.capped, std::move(variances)};
}

/// All but the warnings, and how the columns were prepared.
NoiseFindings find_components(const StandardTable& standard, Index spectrum_size,
                              const TablePcaOptions& options, TablePca& result) {
    const TableOperator& table = standard.table;
    std::optional<SplitTable> plain(std::in_place, table, options.seed, Stage{options.progress});
    std::optional<DominantSplit> split;
    const Index dominant = count_dominant(*plain, spectrum_size);
    if (dominant > 0) {
        options.reserve(
            sizeof(double) * static_cast<double>(table.rows() * table.cols()),
            fmt::format("its first {} components dwarf the others, and taking them out", dominant),
            "bring the columns to like scales");
        split = split_dominant(*plain, dominant);
    }
    if (!split) {
        result.singular_values = result.rank_values =
            padded_singular_values(plain->whole(), spectrum_size);
        if (plain->whole().count() >= fewest_eigenvalues_for_rank) {
            return analyse_table(*plain, standard, options, result);
        }
        analyse_small_table(*plain, options, result);
        return {};
    }
    plain.reset();
    TablePcaOptions rest = options;
    rest.counts = false;
    rest.scaling = ColumnScaling::none;
    rest.least_rank = std::max<Index>(options.least_rank - dominant, 0);
    const Index reported = std::min(dominant, options.rank.value_or(dominant));
    if (options.rank) {
        rest.rank = *options.rank - reported;
    }
    NoiseFindings noise = find_components(
        standardise(DenseView{table.rows(), table.cols(), split->rest.data(), 1, table.rows()},
                    rest),
        spectrum_size - dominant, rest, result);
    prepend_dominant(*split, reported, result);
    for (Matrix* by_column : {&result.loadings, &result.pca_loadings, &result.projection.weights}) {
        *by_column = table.values().to_stored_columns(*by_column);
    }
    return noise;
}

void finish_projection(const StandardTable& standard, const TablePcaOptions& options,
                       TableProjection& projection) {
    projection.counts = options.counts;
    projection.column_mean = standard.table.values().centre;
    projection.column_scale = standard.table.values().column_factor.cwiseInverse();
    // Missing values have shrunk the fitted rows' signal, and a whole row must shrink alike.
    for (Index c = 0; c < projection.weights.cols(); ++c) {
        auto weights = projection.weights.col(c);
        if (const double whole = weights.squaredNorm(); whole > 0) {
            weights *= 1 - weights.cwiseAbs2().dot(standard.missing_shares) / whole;
        }
    }
}

}  // namespace

double table_pca_bytes(Index rows, Index columns, const TablePcaOptions& options) {
    if (rows < 0 || columns < 0 || options.rank.value_or(1) < 1) {
        throw std::invalid_argument("a table's sizes cannot be negative, nor its rank under 1");
    }
    const auto side = static_cast<double>(std::min(rows, columns));
    const auto rank =
        static_cast<double>(options.rank.value_or(std::max(always_denoised, options.least_rank)));
    const double components = std::min(rank + spare_components, side);
    const double squares = table_squares + (options.equalise ? equalising_squares : 0);
    return sizeof(double) * ((squares * side + table_block_length) * side +
                             factor_arrays * components *
                                 (static_cast<double>(rows) + static_cast<double>(columns)));
}

TablePca table_pca(const TableView& table, const TablePcaOptions& options) {
    const auto [rows, columns] = shape_of(table);
    check_table_request(rows, columns, options);
    TablePcaOptions limited = options;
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
    warn_of_input(standard, options, result);
    warn_of_findings(standard, noise, result);
    for (const Warning& doubt : result.doubts) {
        result.warnings.push_back({std::get<TableCaveat>(doubt.kind), doubt.text});
    }
    finish_projection(standard, options, result.projection);
    return result;
}

}  // namespace structpca
