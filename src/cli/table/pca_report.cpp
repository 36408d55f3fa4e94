#include "cli/table/pca_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/table/warnings/caveats.hpp"
#include "cli/reading.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

bool has_caveat(const TablePca& findings, TableCaveat caveat) {
    return std::any_of(findings.warnings.begin(), findings.warnings.end(),
                       [&](const TableWarning& warning) { return warning.caveat == caveat; });
}

std::string preparation_text(const TablePcaOptions& options) {
    if (options.poisson) {
        return "Pearson residuals of counts";
    }
    const char* scaling = options.scaling == ColumnScaling::unit_variance ? ", of variance 1"
                          : options.scaling == ColumnScaling::binomial ? ", scaled as allele counts"
                                                                       : ", not scaled";
    return fmt::format("{}centred{}", options.counts ? "logarithms of normalised counts, " : "",
                       scaling);
}

std::string rank_text(const TablePcaOptions& options, const TablePca& findings) {
    if (has_caveat(findings, TableCaveat::too_small)) {
        return fmt::format("{} ({})", findings.rank, options.rank ? "given" : "all there are");
    }
    if (options.rank) {
        return fmt::format("{} (given; {} clear of the noise)", findings.rank,
                           findings.detected_rank);
    }
    if (!findings.relatives.empty()) {
        return fmt::format("{} (perhaps raised by relatives; see the warning)", findings.rank);
    }
    if (findings.rank < findings.detected_rank) {
        return fmt::format("{} (of {} that stand clear of the noise; --rank K writes more)",
                           findings.rank, findings.detected_rank);
    }
    return findings.rank == 0
               ? "0: nothing stands clear of the noise (--rank K writes components all the same)"
               : fmt::format("{} (all that stand clear of the noise)", findings.rank);
}

std::string gain_text(const TablePca& findings) {
    const bool even_rows = rows_count_alike(findings);
    if (findings.iterations == 0 && even_rows) {
        return "none: the scores are PCA's";
    }
    // Of the unweighted values, PCA may explain more.
    return fmt::format(
        "{:.3g}% more than PCA explains of held-out columns (standard error {:.2g}%){}{}",
        100 * findings.held_out_gain, 100 * findings.held_out_gain_error,
        even_rows && !findings.equalised ? "" : ", with values weighed by their precision",
        has_caveat(findings, TableCaveat::no_gain) ? ": no certain gain" : "");
}

/// Rounded down, so that a score with any noise in it never reads 1.000.
std::string reliability_text(double reliability) {
    return std::isnan(reliability) ? "-"
                                   : fmt::format("{:.3f}", std::floor(1e3 * reliability) / 1e3);
}

void print_table_held(const std::string& input, const Team& team, const PcaPlan& plan) {
    print_fact("table", fmt::format("{}, {} x {}", input, counted(plan.shape.row, "row"),
                                    counted(plan.shape.column, "column")));
    fmt::print("{}", plan.understood);
    if (plan.placed_rows > 0) {
        print_fact("placed",
                   counted(plan.placed_rows, "further row") + ", which the fit does not use");
    }
    if (plan.divided) {
        print_fact("divided",
                   fmt::format("by {} among {} ranks",
                               *plan.divided == Side::row ? "rows" : "columns", team.size));
    }
    if (plan.streamed) {
        print_fact("streamed",
                   fmt::format("its {} do not fit in memory, so each pass reads the file",
                               bytes_text(plan.table_bytes)));
    }
}

}  // namespace

void note_thin_rows(const ProjectedRows& placed, std::vector<std::string>& notes) {
    const Index empty = (placed.coverage.array() < 1e-9).count();
    if (empty > 0) {
        notes.push_back(fmt::format(
            "Rows without a value in the fit's columns get scores that mean nothing: {}.", empty));
    }
    if (const Index thin = (placed.coverage.array() < 0.5).count() - empty; thin > 0) {
        notes.push_back(fmt::format(
            "Rows with values for under half of the loadings get noisier scores: {}.", thin));
    }
}

std::string relatives_text(const std::vector<RelatedPair>& pairs,
                           const std::vector<std::string>& labels) {
    constexpr std::size_t most_named = 100;
    const auto name = [&](Index row) {
        return labels.empty() ? fmt::format("row {}", row + 1) : excerpt(labels[row]);
    };
    std::string text = "The relatives, with their kinship:";
    for (std::size_t i = 0; i < std::min(pairs.size(), most_named); ++i) {
        text += fmt::format("{} {} and {} ({:.2f})", i > 0 ? "," : "", name(pairs[i].first),
                            name(pairs[i].second), pairs[i].kinship);
    }
    return text + (pairs.size() > most_named ? ". An HDF5 output lists the others too." : ".");
}

void report_pca_plan(const std::string& input, const TablePcaOptions& options,
                     const PcaPlan& plan) {
    print_table_held(input, options.team, plan);
    print_fact("solver", options.solver == Solver::krylov ? "krylov" : "exact");
    print_fact("memory", fmt::format("{} for each rank: {} for the work, and {} of the table's {}",
                                     bytes_text(plan.work_bytes + plan.held_bytes),
                                     bytes_text(plan.work_bytes), bytes_text(plan.held_bytes),
                                     bytes_text(plan.table_bytes)));
}

void report_table_pca(const std::string& input, const TablePcaOptions& options, const PcaPlan& plan,
                      const TablePca& findings) {
    print_table_held(input, options.team, plan);
    print_fact("columns", preparation_text(options));
    print_fact("rank", rank_text(options, findings));
    constexpr Index covariates = 10;
    if (plan.genotypes && !options.rank && findings.rank < covariates) {
        print_fact("covariates", fmt::format("for association tests give --rank {}: a weak cline "
                                             "matters before it stands clear",
                                             covariates));
    }
    if (findings.rank == 0) {
        return;
    }
    print_fact("gain", gain_text(findings));
    print_fact("scores",
               "denoised for groups and covariates; unshrunk for a question about one row");
    constexpr std::string_view row = "{:>9}{:>20}{:>13}{:>19}\n";
    fmt::print("\n");
    fmt::print(row, "component", "variance explained", "reliability", "PCA's reliability");
    for (Index c = 0; c < findings.rank; ++c) {
        fmt::print(row, c + 1, fmt::format("{:.2f}%", 100 * findings.explained_variance_ratio[c]),
                   reliability_text(findings.reliability[c]),
                   reliability_text(findings.pca_reliability[c]));
    }
}

}  // namespace structpca
