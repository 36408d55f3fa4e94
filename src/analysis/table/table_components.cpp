#include "analysis/table/table_components.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/table/components.hpp"
#include "analysis/table/dominant.hpp"
#include "analysis/table/placing/near_rows.hpp"
#include "analysis/table/warnings/relatives.hpp"
#include "numerics/matrix_product.hpp"
#include "spectrum/spike_count.hpp"

namespace structpca {
namespace {

/// A given rank is denoised up to this many components, or four past those detected. More would be
/// noise, which only slows and blurs the prior.
constexpr Index always_denoised = 8;

Vector padded_singular_values(const Spectrum& svd, Index count) {
    Vector values = Vector::Zero(count);
    const Index known = std::min(count, svd.count());
    values.head(known) = svd.all_values().head(known).cwiseSqrt();
    return values;
}

/// The last of the first `count` components that columns share, from 1. One that is no more than
/// its columns' own variances, as a level of a one-hot code is, does not count.
Index last_shared_component(SplitTable& split, Index count) {
    const TableOperator& table = split.table();
    Spectrum& svd = split.whole();
    const auto columns = static_cast<double>(table.cols());
    // Independent columns reach an excess of 2 sqrt(p / n) by chance, and centring adds 1 / p.
    const double least_excess = std::max(
        3 / columns, std::min(0.25, std::sqrt(columns / static_cast<double>(table.rows()))));
    const Vector own =
        product(svd.top(count).column.cwiseAbs2().transpose(), split.column_squares());
    while (count > 0 && svd.eigenvalues()[count - 1] < (1 + least_excess) * own[count - 1]) {
        --count;
    }
    return count;
}

/// Replaces the leading components by the candidate that wins on held-out columns.
/// It is chosen for the first `rank`. Returns how many it has.
Index denoise_table(SplitTable& plain, const EvenTable& even, const SpikeCount& count, Index rank,
                    const TablePcaOptions& options, TablePca& result) {
    SplitTable& split = *even.split;
    const Index denoised = std::min({rank, std::max(always_denoised, count.rank + spare_components),
                                     split.whole().count() / 3});
    const auto options_of = [&](std::string_view stage) {
        return FactorOptions{.random = RandomStream(options.seed).child(stage),
                             .team = options.team,
                             .stage = {options.progress, std::string(stage)},
                             .gains = even.gains};
    };
    Verdict verdict;
    if (count.rank > 0 || last_shared_component(split, 1) > 0) {
        FactorOptions trial = options_of("testing on held-out columns");
        if (even.gains.column.size() > 0) {
            trial.gains.column = even.gains.column(split.kept());
            trial.gains.column /= std::sqrt(trial.gains.column.cwiseAbs2().mean());
        }
        Matrix baseline;
        if (&split != &plain) {
            baseline = result.row_gain.asDiagonal() * plain.trial_span(denoised);
            baseline =
                plain.table().values().row_factor.cwiseMax(1e-9).cwiseInverse().asDiagonal() *
                baseline;
        }
        verdict = try_on_held_out(split.trial(), split.held_out(), denoised, trial, baseline);
    }
    result.iterations = verdict.best.iterations;
    result.step = verdict.best.step;
    result.held_out_gain = verdict.gain;
    result.held_out_gain_error = verdict.gain_error;
    FactorOptions whole = options_of("denoising");
    whole.iterations = verdict.best.iterations;
    const Index adopted =
        std::clamp(std::min(count.clear, result.rank), denoised, denoised + spare_components);
    adopt_candidate(even, fit_factors(split.whole(), denoised, whole), verdict.best, adopted,
                    count.clear, result);
    return adopted;
}

/// Plain PCA's spectrum takes loud rows and holes for signal, so its components are judged by ours.
void judge_plain_pca(TablePca& result) {
    const Matrix cosines = product(result.pca_scores.colwise().normalized().transpose(),
                                   result.scores.colwise().normalized());
    const auto known = [](const auto& values) { return values.array().isNaN().select(0, values); };
    const Vector shares =
        product(known(cosines).cwiseAbs2(), known(result.reliability)).cwiseMin(1);
    result.pca_reliability = result.reliability.array().isNaN().select(result.reliability, shares);
}

NoiseFindings analyse_table(const std::shared_ptr<SplitTable>& plain, const StandardTable& standard,
                            Index spectrum_size, const TablePcaOptions& options, TablePca& result) {
    const EvenTable even = even_table(plain, standard, options);
    Spectrum& judged = even.split->whole();
    result.singular_values = padded_singular_values(plain->whole(), spectrum_size);
    result.rank_values = padded_singular_values(judged, spectrum_size);
    result.solver = options.solver;
    result.exact_values =
        options.solver == Solver::exact ? spectrum_size : plain->whole().certain();
    result.equalised = even.variances.has_value();
    const bool small = judged.count() < fewest_eigenvalues_for_rank;
    SpikeCount count = judged.spikes();
    if (const Index shared = last_shared_component(*even.split, count.clear);
        shared < count.clear) {
        count = {shared, std::min(shared, count.rank), judged.eigenvalues()[shared]};
    }
    result.detected_rank = count.clear;
    result.noise_edge =
        small ? std::numeric_limits<double>::quiet_NaN() : std::sqrt(std::max(count.edge, 0.0));
    result.rank = options.rank.value_or(
        std::max(small ? std::min(judged.count(), spectrum_size) : count.rank, options.least_rank));

    report_plain_pca(plain->whole(), result);
    if (const Index leading = std::min(std::max(result.rank, count.clear), judged.known());
        standard.genotypes && !small && leading > 0) {
        result.relatives = find_relatives(standard.table, judged.top(leading).row);
    }
    // Which components come first among unweighted rows is known only once the next ones are.
    const Index rank = result.rank;
    const Vector variances = even.variances ? even.variances->row : Vector::Ones(1);
    const bool turned = variances.minCoeff() < variances.maxCoeff();
    if (turned && rank > 0) {
        result.rank = std::clamp(count.clear, rank, rank + spare_components);
    }
    report_singular_components(even, small ? rank : std::min(count.clear, result.rank), result);
    Index denoised = 0;
    if (!small && rank > 0) {
        denoised = denoise_table(*plain, even, count, rank, options, result);
        // Cutting the spectrum short makes even noise seem to overlap with a factor.
        const Index shared =
            result.rank > count.clear ? last_shared_component(*even.split, denoised) : 0;
        for (Index c = count.clear; c < result.rank; ++c) {
            if (c >= shared || result.rank_values[c] <= result.noise_edge) {
                result.reliability[c] = result.pca_reliability[c] = 0;
            }
        }
    }
    finish_components(result);
    if (const Index real = std::min(denoised, count.clear); turned && real > 1) {
        turn_to_principal_axes(even, variances, real, result);
    }
    keep_components(rank, result);
    if (even.split != plain) {
        judge_plain_pca(result);
    }
    return {count.capped, even.variances, even.gains.row.size() > 0 && standard.seen.row.size() > 0,
            plain->whole().converged() && judged.converged()};
}

}  // namespace

NoiseFindings find_components(const StandardTable& standard, Index spectrum_size,
                              const TablePcaOptions& options, TablePca& result) {
    const TableOperator& table = standard.table;
    auto plain = std::make_shared<SplitTable>(
        table, standard.gains.size() > 0 ? standard.gains : Vector::Ones(table.rows()), options);
    std::optional<DominantSplit> split;
    const Index dominant = options.poisson ? 0 : count_dominant(*plain, spectrum_size);
    if (dominant > 0) {
        options.reserve(
            sizeof(double) * static_cast<double>(table.rows() * table.cols()),
            fmt::format("its first {} components dwarf the others, and taking them out", dominant),
            "bring the columns to like scales");
        split = split_dominant(*plain, dominant);
    }
    NoiseFindings noise;
    if (split) {
        plain.reset();
        TablePcaOptions rest = options;
        rest.counts = false;
        rest.scaling = ColumnScaling::none;
        rest.least_rank = std::max<Index>(options.least_rank - dominant, 0);
        const Index reported = std::min(dominant, options.rank.value_or(dominant));
        if (options.rank) {
            rest.rank = *options.rank - reported;
        }
        noise =
            find_components(standardise(storage_of(DenseView{table.rows(), table.cols(),
                                                             split->rest.data(), 1, table.rows()}),
                                        rest),
                            spectrum_size - dominant, rest, result);
        prepend_dominant(*split, reported, result);
    } else {
        noise = analyse_table(plain, standard, spectrum_size, options, result);
        draw_sketch_weights(result.projection);
    }
    TableProjection& fit = result.projection;
    for (Matrix* by_column : {&result.loadings, &result.pca_loadings, &fit.weights,
                              &fit.sketch_weights, &fit.reconstruction}) {
        *by_column = table.values().to_stored_columns(*by_column);
    }
    for (Vector* by_column : {&fit.column_offset, &fit.column_weight}) {
        *by_column = table.values().to_stored_columns(*by_column);
    }
    return noise;
}

}  // namespace structpca
