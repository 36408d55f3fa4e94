#include <fmt/format.h>
#include <omp.h>

#include <cstdio>
#include <limits>

#include "analysis/table/stored_table.hpp"
#include "cli/analysis_caller.hpp"
#include "cli/reading.hpp"
#include "cli/table/pca_report.hpp"
#include "cli/table/pca_team.hpp"
#include "cli/table/score_outputs.hpp"
#include "cli/table/table_input.hpp"
#include "cli/table/table_share.hpp"
#include "io/formats/lines/line_file.hpp"
#include "io/formats/subset.hpp"
#include "records/fit_file.hpp"
#include "structpca/numerics/threads.hpp"
#include "support/blas.hpp"
#include "support/input_error.hpp"
#include "support/memory.hpp"
#include "support/threads.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

Command describe_pca() {
    std::vector<Option> options = table_file_options();
    options.insert(
        options.end(),
        {{"rank", "K",
          "how many components (default: all that stand clear of the noise, or 50 for .h5ad)"},
         {"fit-on", "FILE",
          "fit the rows that it lists, such as the unrelated, and place the others"},
         {"maf", "F", "drop the markers whose minor allele frequency is under F"},
         {"scale", "", "bring each column to variance 1"},
         {"counts", "", "first take ln(1 + 10000 count / row total), as for cells by genes"},
         {"poisson", "",
          "the table holds raw counts: take Pearson residuals, and weigh each row by its total"},
         {"genotypes", "", "scale a table of 0, 1 and 2 as PLINK does; genotype files always are"},
         {"no-equalise", "", "never reweight rows and columns of unequal noise"},
         {"solver", "NAME",
          "auto (default), exact, or krylov, which needs only a few passes over the table"},
         {"seed", "N", "chooses the held-out columns and the starts of the prior (default: 0)"},
         {"dry-run", "", "print the shape, the solver and the memory for each rank, and stop"},
         {"threads", "N",
          "for each process (default: OMP_NUM_THREADS, or its share of the CPUs)"}});
    return {
        .name = "pca",
        .usage = "TABLE [TABLE ...] --output F.h5 [options]",
        .description =
            "Principal components of a table with samples in rows, denoised by a prior that is\n"
            "learned from it. It chooses the rank, checks itself on held-out columns, and writes\n"
            "plain PCA too. TABLE is a text, Excel, NumPy, Matrix Market, HDF5, PLINK .bed, VCF,\n"
            "EIGENSTRAT, 10x or AnnData file. Several are joined by columns. Under mpirun, the\n"
            "processes share the work.",
        .options = options,
        .operand = "TABLE",
        .examples = {"structpca pca table.csv --scale -o fit.h5",
                     "structpca pca filtered_feature_bc_matrix --counts --scale -o cells.csv",
                     "mpirun -n 4 structpca pca chr*.bed --rank 10 -o fit.h5 -o pcs.eigenvec"},
        .most_operands = any_number};
}

/// Scanpy's number. With only those that stand clear, its Leiden finds too many clusters.
constexpr Index anndata_rank = 50;

struct PcaRun {
    std::string input;
    std::vector<Destination> outputs;
    ScoreStyle style;
    Contents table;            ///< The rows to fit.
    Contents whole;            ///< With --fit-on: all the rows,
    std::vector<bool> fitted;  ///< and which of them those are.
    TablePcaOptions options;
    std::string threads_advice;
    TableShare share;
    PcaPlan plan;
};

/// A nearly square table costs the square of its shorter side, and a narrow one its longer side.
/// Where halving either saves about as much, the longer side has more to spare.
std::string memory_advice(const Contents& table, const TablePcaOptions& options) {
    const auto [rows, columns] = shape_of(table);
    constexpr double clearly_less = 0.9;
    const double half_rows = table_pca_bytes((rows + 1) / 2, columns, options);
    const double half_columns = table_pca_bytes(rows, (columns + 1) / 2, options);
    const bool by_rows = rows > columns ? half_columns >= clearly_less * half_rows
                                        : half_rows < clearly_less * half_columns;
    return fmt::format("keep fewer {}: half of them need {}", by_rows ? "rows" : "columns",
                       bytes_text(by_rows ? half_rows : half_columns));
}

/// All that can be refused before the work starts.
PcaRun prepare_pca(const CommandLine& line, bool writes) {
    PcaRun run;
    run.input = name_of_tables(line.operands());
    TablePcaOptions& options = run.options;
    options.rank = line.integer("rank", 1, std::numeric_limits<int>::max());
    options.seed = line.integer("seed", 0, std::numeric_limits<std::int64_t>::max()).value_or(0);
    options.counts = line.has("counts");
    options.equalise = !line.has("no-equalise");
    if (line.has("genotypes") && (line.has("scale") || options.counts)) {
        throw InputError("--genotypes goes with neither --scale nor --counts");
    }
    options.poisson = line.has("poisson");
    if (options.poisson && (line.has("scale") || options.counts || line.has("genotypes"))) {
        throw InputError("--poisson goes with none of --scale, --counts and --genotypes");
    }
    try {
        options.solver = parse_solver(line.text("solver").value_or("auto"));
    } catch (const std::invalid_argument& error) {
        throw InputError(error.what());
    }
    options.least_frequency = line.number("maf", 0, 0.5).value_or(0);
    run.style = score_style(line);
    const auto threads =
        static_cast<int>(line.integer("threads", 1, 4096).value_or(omp_get_max_threads()));
    use_threads(threads);
    pin_blas_threads(threads);
    if (line.has("threads")) {
        run.threads_advice = threads_warning(threads, thread_limit());
    }
    if (writes && !line.has("dry-run")) {
        run.outputs = new_score_outputs(line);
    }

    run.table = read_tables(line.operands(), line);
    if (auto fitted = rows_named_by(line, "fit-on", run.table);
        std::ranges::count(fitted, false) > 0) {
        run.whole = std::move(run.table);
        run.fitted = std::move(fitted);
        run.table = rows_of(run.whole, places_of(run.fitted), run.input);
    }
    if (const auto [rows, columns] = shape_of(run.table); !options.rank && writes_anndata(line)) {
        options.rank = std::clamp<Index>(std::min(rows, columns) - 1, 1, anndata_rank);
    }
    const bool genotypes = line.has("genotypes") || !run.table.counted_alleles.empty() ||
                           std::holds_alternative<PackedGenotypes>(run.table.values);
    if (genotypes && (options.counts || options.poisson)) {
        throw InputError(fmt::format("{} holds genotypes; leave out --{}", run.input,
                                     options.counts ? "counts" : "poisson"));
    }
    if (line.has("maf") && !genotypes) {
        throw InputError(
            "--maf is for genotypes; if the table holds allele counts, add --genotypes");
    }
    run.plan.genotypes = genotypes;
    options.scaling = line.has("scale") ? ColumnScaling::unit_variance
                      : genotypes       ? ColumnScaling::binomial
                                        : ColumnScaling::none;
    return run;
}

/// Settles the route, and what this member holds. Only the Krylov route can do with a part.
void plan_pca(PcaRun& run) {
    TablePcaOptions& options = run.options;
    const auto [rows, columns] = shape_of(run.table);
    const auto work_bytes = [&, shape = std::pair(rows, columns)](Solver solver) {
        TablePcaOptions route = options;
        route.solver = solver;
        return table_pca_bytes(shape.first, shape.second, route);
    };
    const TableShare whole = whole_share(run.table);
    const TableShare own = own_share(run.table, options.team, work_bytes(Solver::krylov));
    // A narrow table is quicker on the exact route, but only if every member has room for it.
    if (options.solver == Solver::automatic && run.table.lines &&
        greatest_in_team(
            options.team,
            own.held_bytes < whole.bytes && whole.bytes + work_bytes(Solver::exact) > free_memory()
                ? 1
                : 0) > 0) {
        options.solver = Solver::krylov;
    }
    options.solver = chosen_solver(rows, columns, options);
    run.share = options.solver == Solver::krylov ? own : whole;
    run.plan = {{rows, columns},
                run.share.divided ? std::optional(run.table.lines->layout().side) : std::nullopt,
                greatest_in_team(options.team, run.share.streamed ? 1 : 0) > 0,
                whole.bytes,
                greatest_in_team(options.team, run.share.held_bytes),
                work_bytes(options.solver),
                understood(run.table),
                run.plan.genotypes,
                std::ranges::count(run.fitted, false)};
}

TablePca fit_table_file(const PcaRun& run) {
    ProgressLine bar;
    TablePcaOptions options = run.options;
    if (options.team.member == 0) {
        options.progress = shown_on(bar);
    }
    options.reserve = [&](double bytes, std::string_view task, std::string_view advice) {
        require_memory(bytes, fmt::format("{}: {}", run.input, task),
                       advice.empty() ? memory_advice(run.table, run.options) : advice);
    };
    try {
        return table_pca(hold_share(run.table, run.share, run.input), options);
    } catch (const std::invalid_argument& error) {
        throw InputError(fmt::format("{}: {}", run.input, with_remedy(error)));
    }
}

void place_other_rows(const PcaRun& run, TablePca& findings, std::vector<std::string>& warnings) {
    ProjectedRows placed;
    const Contents others = rows_of(run.whole, places_of(run.fitted, false), run.input);
    try {
        if (findings.rank > 0) {
            placed = project_rows(
                findings.projection,
                hold_for_placing(others, findings.projection.weights.cols(), run.input), {},
                {findings.scores, findings.pca_scores, findings.pca_loadings, findings.score_sd,
                 findings.unshrunk_scores, findings.unshrunk_sd});
        }
    } catch (const std::invalid_argument& error) {
        throw InputError(fmt::format("{}, among the rows that are not fitted: {}", run.input,
                                     with_remedy(error)));
    }
    note_thin_rows(placed, warnings);
    add_placed_rows(findings, run.fitted, placed);
}

void finish_pca(const PcaRun& run, TablePca findings) {
    std::vector<std::string> warnings = run.table.notes;
    for (const Warning& warning : findings.doubts) {
        warnings.push_back(with_remedy(warning, run.table));
    }
    if (!findings.relatives.empty()) {
        warnings.push_back(relatives_text(findings.relatives, run.table.row_labels));
    }
    if (!run.fitted.empty()) {
        place_other_rows(run, findings, warnings);
    }
    for (const Destination& output : run.outputs) {
        store_fit(output, run.style, run.input, run.fitted.empty() ? run.table : run.whole,
                  run.options.seed, findings, warnings);
    }
    report_table_pca(run.input, run.options, run.plan, findings);
    std::fflush(stdout);
    for (const std::string& warning : warnings) {
        warn(warning);
    }
}

}  // namespace

ExitStatus pca_command(const Arguments& arguments) {
    const std::optional<CommandLine> line = CommandLine::parse(describe_pca(), arguments);
    if (!line) {
        return ExitStatus::done;
    }
    return run_on_all_ranks([&](const Team& team) {
        PcaRun run = prepare_pca(*line, team.member == 0);
        require_one_table(team, run.input, run.table);
        warn_once(team, run.threads_advice);
        run.options.team = team;
        plan_pca(run);
        if (line->has("dry-run")) {
            if (team.member == 0) {
                report_pca_plan(run.input, run.options, run.plan);
            }
            return;
        }
        TablePca findings = fit_table_file(run);
        wait_for_team(team);
        if (team.member == 0) {
            finish_pca(run, std::move(findings));
        }
    });
}

}  // namespace structpca
