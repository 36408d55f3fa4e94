#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "results/summary_notes.hpp"
#include "support/input_error.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"
#include "sweep/completion.hpp"

namespace structpca {
namespace {

Command summary_description() {
    return {
        .name = "summary",
        .usage = "F.h5 [--csv] [--against NAME]",
        .description =
            "Prints each estimator's mean MSE and its standard error beside its prediction and\n"
            "the MMSE. Flagged trials are counted, and are part of the means. A mean far from its\n"
            "prediction is marked. The sweep may be unfinished or running.",
        .options = {{"csv", "", "print CSV, with the notes on standard error"},
                    {"against", "NAME",
                     "add each estimator's difference from that one, paired by trial"}},
        .operand = "F.h5",
        .examples = {"structpca summary results.h5",
                     "structpca summary results.h5 --csv > results.csv"}};
}

/// What is printed.
struct SummaryForm {
    const Job& job;
    std::vector<std::string> names;  ///< Of the estimators.
    std::optional<std::string> against;
};

std::string summary_cell(double value) {
    return std::isnan(value) ? "" : fmt::format("{}", value);
}

/// A label starts with a letter, and a path in it holds no double quote.
std::string noise_cell(const AnyNoise& noise) {
    const std::string& label = label_of(noise);
    return label.find(',') == std::string::npos ? label : fmt::format("\"{}\"", label);
}

void print_summary_csv(const SummaryForm& form, std::span<const SummaryLine> point, bool first) {
    const Job& job = form.job;
    if (first) {
        fmt::print(
            "noise,prior,n,snr,estimator,trials,mse,standard_error,predicted_mse,mmse,overlap,"
            "moving,collapsed,no_outlier,far_from_prediction,column_overlap{}{}\n",
            job.plan.scripts.empty() ? "" : ",failed",
            form.against ? ",difference,difference_error" : "");
    }
    for (const SummaryLine& line : point) {
        fmt::print("{},{},{},{},{},{},{},{},{},{},{},{},{},{},{:d},{}{}{}\n",
                   noise_cell(job.noises[line.at[Axis::noise]]),
                   job.priors[line.at[Axis::prior]].label(), job.sizes[line.at[Axis::n]],
                   job.snrs[line.at[Axis::snr]], form.names[line.at[Axis::estimator]], line.trials,
                   summary_cell(line.mse), summary_cell(line.standard_error),
                   summary_cell(line.predicted_mse), summary_cell(line.mmse),
                   summary_cell(line.overlap), line.count(Status::moving),
                   line.count(Status::collapsed), line.count(Status::no_outlier),
                   line.far_from_prediction(), summary_cell(line.column_overlap),
                   job.plan.scripts.empty() ? "" : fmt::format(",{}", line.count(Status::failed)),
                   form.against ? fmt::format(",{},{}", summary_cell(line.difference),
                                              summary_cell(line.difference_error))
                                : "");
    }
}

std::string summary_figure(double value) {
    if (std::isnan(value)) {
        return "-";
    }
    return value != 0 && std::abs(value) < 1e-4 ? fmt::format("{:.1e}", value)
                                                : fmt::format("{:.5f}", value);
}

std::string flags_of(const SummaryLine& line) {
    std::vector<std::string> flags;
    if (line.far_from_prediction()) {
        flags.emplace_back("far from prediction");
    }
    for (const auto& [status, words] :
         {std::pair{Status::failed, "failed"}, std::pair{Status::collapsed, "collapsed"},
          std::pair{Status::no_outlier, "no outlier"}, std::pair{Status::moving, "still moving"}}) {
        if (line.count(status) > 0) {
            flags.push_back(fmt::format("{} {}", line.count(status), words));
        }
    }
    return fmt::format("{}{}", flags.empty() ? "" : "  ", fmt::join(flags, ", "));
}

void print_summary_table(const SummaryForm& form, std::span<const SummaryLine> point, bool first) {
    const Job& job = form.job;
    constexpr auto format = "{:>8}  {:<11}  {:>7} ± {:<7}  {:>9}  {:>8}  {:>6}{}{}\n";
    const auto paired = [&](const std::string& mean, const std::string& error) {
        return form.against ? fmt::format("  {:>{}} ± {:<7}", mean, form.against->size() + 6, error)
                            : "";
    };
    for (const SummaryLine& line : point) {
        const Position& at = line.at;
        if (at[Axis::snr] == 0 && at[Axis::estimator] == 0) {
            fmt::print("{}{}, {}, n = {}\n", first ? "" : "\n",
                       label_of(job.noises[at[Axis::noise]]), job.priors[at[Axis::prior]].label(),
                       job.sizes[at[Axis::n]]);
            fmt::print(format, "snr", "estimator", "MSE", "s.e.", "predicted", "MMSE", "trials",
                       paired("minus " + form.against.value_or(""), "s.e."), "  flagged");
        }
        fmt::print(format, job.snrs[at[Axis::snr]], form.names[line.at[Axis::estimator]],
                   summary_figure(line.mse), summary_figure(line.standard_error),
                   summary_figure(line.predicted_mse), summary_figure(line.mmse), line.trials,
                   paired(summary_figure(line.difference), summary_figure(line.difference_error)),
                   flags_of(line));
    }
}

void add_progress_notes(const Completion& state, std::vector<std::string>& notes) {
    if (state.theory_alone()) {
        notes.emplace_back("the sweep is unfinished: it holds the theory, and no trial yet.");
    } else if (state.left.trials > 0) {
        notes.push_back(fmt::format("the sweep is unfinished, with {} of {} done.",
                                    state.done.trials,
                                    counted(state.done.trials + state.left.trials, "trial")));
    }
    if (state.damaged > 0) {
        notes.push_back(fmt::format("the file has {}, left out here until resuming repairs it.",
                                    counted(state.damaged, "damaged row")));
    }
}

}  // namespace

ExitStatus summary_command(const Arguments& arguments) {
    const std::optional<CommandLine> line = CommandLine::parse(summary_description(), arguments);
    if (!line) {
        return ExitStatus::done;
    }
    const Hdf5File file = open_results(line->operand());
    const Grid grid = read_grid(file, line->operand());
    const ResultRows rows(file, grid);
    const Completion state = completion(rows, grid);

    const bool csv = line->has("csv");
    const SummaryForm form{grid.job(), estimator_names(grid.job().plan), line->text("against")};
    const auto reference = std::ranges::find(form.names, form.against.value_or(form.names[0]));
    if (reference == form.names.end()) {
        throw InputError(fmt::format("--against {} is none of the file's estimators, {}",
                                     excerpt(form.against.value_or("")),
                                     fmt::join(form.names, ", ")));
    }
    SummaryNotes findings(grid.job());
    bool first = true;
    summarise(
        rows, grid,
        [&](std::span<const SummaryLine> point) {
            (csv ? print_summary_csv : print_summary_table)(form, point, first);
            findings.add(point);
            first = false;
        },
        reference - form.names.begin());
    std::vector<std::string> notes = findings.texts();
    add_progress_notes(state, notes);
    for (const std::string& note : notes) {
        if (csv) {
            tell("note: " + note);
        } else {
            fmt::print("\nnote: {}\n", note);
        }
    }
    return ExitStatus::done;
}

}  // namespace structpca
