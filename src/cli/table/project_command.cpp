#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <unordered_set>

#include "analysis/table/stored_table.hpp"
#include "cli/analysis_caller.hpp"
#include "cli/reading.hpp"
#include "cli/table/pca_report.hpp"
#include "cli/table/score_outputs.hpp"
#include "cli/table/table_input.hpp"
#include "cli/table/table_share.hpp"
#include "records/fit_file.hpp"
#include "records/marker_sites.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

Command describe_project() {
    return {
        .name = "project",
        .usage = "FIT.h5 TABLE [TABLE ...] --output G.h5 [options]",
        .description =
            "Places the rows of TABLE on the components that structpca pca wrote to FIT.h5, "
            "without\n"
            "the shrinkage of plain projection. Columns are matched by label, and markers also by\n"
            "position and alleles. They are prepared as the fit's were.",
        .options = table_file_options(),
        .operand = "FIT.h5",
        .examples = {"structpca project fit.h5 new.csv -o placed.csv",
                     "structpca project reference.h5 study.bed -o study.eigenvec"},
        .most_operands = any_number};
}

void note_doubtful_rows(const StoredFit& fit, const TableFacts& table, const ProjectedRows& placed,
                        std::vector<std::string>& notes) {
    note_thin_rows(placed, notes);
    const std::unordered_set<std::string_view> fitted(fit.row_labels.begin(), fit.row_labels.end());
    Index changed = 0;
    for (std::size_t row = 0; row < table.row_labels.size(); ++row) {
        changed += placed.fitted_row[row] < 0 && fitted.contains(table.row_labels[row]) ? 1 : 0;
    }
    if (changed > 0) {
        notes.push_back(fmt::format(
            "Rows with a fitted row's label but other values: {}. Any that was in the fit, and has "
            "changed much, lands too far from the origin.",
            changed));
    }
}

}  // namespace

ExitStatus project_command(const Arguments& arguments) {
    const Command command = describe_project();
    const std::optional<CommandLine> line = CommandLine::parse(command, arguments);
    if (!line) {
        return ExitStatus::done;
    }
    if (line->operands().size() < 2) {
        throw InputError("TABLE is missing; usage: structpca project " + command.usage);
    }
    const std::vector<std::string> locations(line->operands().begin() + 1, line->operands().end());
    const std::string input = name_of_tables(locations);
    const std::vector<Destination> outputs = new_score_outputs(*line);
    const StoredFit fit = read_stored_fit(line->operand());
    if (fit.rows.scores.cols() == 0) {
        throw InputError(
            fmt::format("{} has no component to project on; fit again with --rank", fit.path));
    }
    const ScoreStyle style = score_style(*line);
    if (style.kind == ScoreKind::unshrunk && fit.projection.to_unshrunk.size() == 0) {
        throw InputError(
            fmt::format("{} is from release 1.1, and has no unshrunk scores; fit again", fit.path));
    }
    const Contents table = read_tables(locations, *line);
    const Index rows = shape_of(table).first;
    const auto values = hold_for_placing(table, fit.projection.weights.cols(), input);

    std::vector<std::string> notes = table.notes;
    ProjectedRows placed;
    try {
        const ColumnMatch match =
            match_columns(fit.columns, column_names_of(table), marker_sites(fit, table), notes);
        placed = project_rows(fit.projection, values, match, fit.rows);
    } catch (const std::invalid_argument& error) {
        throw InputError(
            fmt::format("cannot place {} on {}: {}", input, line->operand(), with_remedy(error)));
    }
    for (const Warning& warning : placed.doubts) {
        notes.push_back(with_remedy(warning, table));
    }
    note_doubtful_rows(fit, table, placed, notes);

    for (const Destination& output : outputs) {
        store_placed_rows(output, style, input, table, fit, placed, notes);
    }
    const Index known = rows - std::count(placed.fitted_row.begin(), placed.fitted_row.end(), -1);
    fmt::print("{}placed {} on {}{}\n", understood(table), counted(rows, "row"),
               counted(placed.scores.cols(), "component"),
               known > 0 ? fmt::format("; the {} from the fit keep their scores", known) : "");
    std::fflush(stdout);
    for (const std::string& note : notes) {
        warn(note);
    }
    return ExitStatus::done;
}

}  // namespace structpca
