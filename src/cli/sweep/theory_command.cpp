#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/output_names.hpp"
#include "job/job_values.hpp"
#include "job/start_warning.hpp"
#include "records/csv.hpp"
#include "structpca/numerics/threads.hpp"
#include "structpca/theory/rectangular.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"
#include "sweep/tasks/workload.hpp"
#include "sweep/theory_file.hpp"

namespace structpca {
namespace {

Command theory_description() {
    return {
        .name = "theory",
        .usage = "[JOB] [--key value ...] [--fixed-points | --thresholds | --state-evolution]",
        .description =
            "Prints the limits as N grows, as CSV: one row for each noise, prior and snr.\n"
            "A cell is empty where the quantity does not exist. docs/reference/theory.md defines "
            "the columns.",
        .options = {{"fixed-points", "", "list every replica fixed point instead"},
                    {"thresholds", "",
                     "print the spectral and information thresholds instead; needs no snr"},
                    {"state-evolution", "",
                     "print each estimator's predicted MSE by iteration instead"},
                    {"output,o", "FILE",
                     "write the table there; a name that ends in .h5 gets a results file without "
                     "trials, which plot draws and run continues"},
                    {"overwrite", "", "replace that file if it exists"}},
        .takes_job = true,
        .listed_keys = {"snr", "potential", "mu", "smoothing", "prior", "spikes", "column-prior",
                        "estimator", "start", "iterations", "period"},
        .examples = {"structpca theory --potential quartic,sestic --snr 0.5:0.5:4 -o limits.csv",
                     "structpca theory --prior sparse-rademacher:0.03 --snr 0.62 --fixed-points",
                     "structpca theory --noise white:0.5 --column-prior gaussian --thresholds",
                     "structpca theory --snr 2.3 --estimator bamp,oamp --state-evolution"}};
}

/// Takes one line of a table, without its end.
using LineWriter = std::function<void(const std::string&)>;

std::string number_cells(const std::vector<double>& values) {
    std::string cells;
    for (const double value : values) {
        cells += std::isfinite(value) ? fmt::format(",{:.10g}", value) : ",";
    }
    return cells;
}

std::string law_columns(const Job& job) {
    return job.rectangular() ? "noise,prior,column_prior" : "noise,prior";
}

std::string law_cells(const SpikedModel& model) {
    const std::string& noise = model.noise.label();
    return (noise.find(',') == std::string::npos ? noise : csv_label(noise)) + "," +
           model.prior.label();
}

std::string law_cells(const RectangularModel& model) {
    return model.noise.label() + "," + model.prior.label() + "," + model.column_prior.label();
}

/// Calls `write` with each model of the job, of either kind, and the cells that name it.
template <class Write>
void for_each_model(const Job& job, const std::vector<double>& snrs, const Write& write) {
    for (const AnyNoise& noise : job.noises) {
        for (const Prior& prior : job.priors) {
            for (const double snr : snrs) {
                std::visit(
                    [&](const auto& model) {
                        write(model, fmt::format("{},{:.12g}", law_cells(model), snr));
                    },
                    make_model(noise, prior, job.plan.column_prior, snr));
            }
        }
    }
}

std::string rectangular_cells(const SpikedModel& /*model*/, const Limits& /*row*/) {
    return "";
}

std::string rectangular_cells(const RectangularModel& model, const Limits& row) {
    return number_cells({row.top_eigenvalue, row.column_overlap}) +
           number_cells(predicted_mse(model, Method::oamp, {3, {}, {}}));
}

double strongest_spike(const Job& job) {
    return job.plan.spikes.empty() ? 1 : job.plan.spikes[0];
}

void write_limits(const Job& job, const LineWriter& write) {
    const bool several_outliers =
        job.rectangular() || std::ranges::any_of(job.noises, [](const AnyNoise& noise) {
            return !std::get<NoiseLaw>(noise).has_series();
        });
    write(law_columns(job) +
          ",snr,threshold,top_eigenvalue,m,mmse,mutual_information,algorithmic_mse,pca_mse,fan_mse,"
          "mismatched_mse" +
          (several_outliers ? ",outliers,best_outlier,best_overlap" : "") +
          (job.rectangular() ? ",top_singular_value,column_m,mse_1,mse_2,mse_3" : ""));
    for_each_model(job, job.snrs, [&](const auto& model, std::string line) {
        const Limits row = planned_limits(model, job.plan);
        line += number_cells({model.noise.threshold() / strongest_spike(job), row.top_eigenvalue,
                              row.overlap, row.mmse, row.mutual_information, row.algorithmic_mse,
                              row.pca_mse, row.fan_mse, row.mismatched_mse});
        if (several_outliers) {
            line += number_cells(
                {static_cast<double>(row.outliers), row.best_outlier, row.best_overlap});
        }
        write(line + rectangular_cells(model, row));
    });
}

void write_fixed_points(const Job& job, const LineWriter& write) {
    if (!job.plan.spikes.empty()) {
        throw InputError("--fixed-points does not go with spikes, whose strength is a matrix");
    }
    write(law_columns(job) + ",snr,strength,m,mse,mutual_information" +
          (job.rectangular() ? ",column_strength,column_m" : ""));
    for_each_model(job, job.snrs, [&](const auto& model, const std::string& labels) {
        for (const FixedPoint& point : replica_fixed_points(model)) {
            std::vector values{point.strength, point.overlap, point.mse, point.mutual_information};
            if (job.rectangular()) {
                values.insert(values.end(), {point.column_strength, point.column_overlap});
            }
            write(labels + number_cells(values));
        }
    });
}

void write_thresholds(const Job& job, const LineWriter& write) {
    write(law_columns(job) + ",threshold,information_threshold");
    for_each_model(job, {0}, [&](const auto& model, const std::string& /*labels*/) {
        write(law_cells(model) + number_cells({model.noise.threshold() / strongest_spike(job),
                                               planned_information_threshold(model, job.plan)}));
    });
}

void write_state_evolution(const Job& job, const LineWriter& write) {
    const Schedule& schedule = job.plan.schedule;
    std::string header = law_columns(job) + ",snr,start,estimator";
    for (int iteration = 1; iteration <= schedule.iterations; ++iteration) {
        header += fmt::format(",mse_{}", iteration);
    }
    write(header);
    const std::string start =
        schedule.informed ? fmt::format("informed:{:.12g}", *schedule.informed) : "spectral";
    for_each_model(job, job.snrs, [&](const auto& model, const std::string& labels) {
        const std::vector<std::string> names = estimator_names(job.plan);
        for (std::size_t place = 0; place < names.size(); ++place) {
            write(fmt::format("{},{},{}", labels, start, names[place]) +
                  number_cells(planned_prediction(model, job.plan, place)));
        }
    });
}

using TableWriter = void (*)(const Job&, const LineWriter&);

TableWriter chosen_table(const CommandLine& line) {
    TableWriter chosen = write_limits;
    for (const auto& [flag, table] : {std::pair{"fixed-points", &write_fixed_points},
                                      {"thresholds", &write_thresholds},
                                      {"state-evolution", &write_state_evolution}}) {
        if (line.has(flag) && std::exchange(chosen, table) != write_limits) {
            throw InputError(
                "--fixed-points, --thresholds and --state-evolution print different tables; give "
                "one");
        }
    }
    return chosen;
}

}  // namespace

ExitStatus theory_command(const Arguments& arguments) {
    std::optional<CommandLine> line = CommandLine::parse(theory_description(), arguments);
    if (!line) {
        return ExitStatus::done;
    }
    const TableWriter table = chosen_table(*line);
    const std::optional<std::string> output = line->text("output");
    const std::vector formats{OutputFormat::csv, OutputFormat::tsv, OutputFormat::hdf5};
    const bool results = output && output_format(*output, formats) == OutputFormat::hdf5;
    if (results && table != write_limits) {
        throw InputError(
            fmt::format("--output {}: this table is CSV, so name the file .csv", *output));
    }
    if (table == write_thresholds && !line->has("snr")) {
        // A job must have an snr, which this table does not use.
        Arguments completed{"--snr", "0"};
        completed.insert(completed.end(), arguments.begin(), arguments.end());
        line = CommandLine::parse(theory_description(), completed);
    }
    use_threads(1);  // As in `run`, so that both give the same bits.
    const Job job = line.value().job();
    if (!is_first_process()) {
        return ExitStatus::done;
    }
    if (const std::string warning = spectral_start_warning(job); !warning.empty()) {
        warn(warning);
    }

    if (results) {
        write_theory_file({job, *output, line.value().has("overwrite")});
    } else if (output) {
        const Destination destination = new_output(line.value(), formats);
        std::string text;
        table(job, [&](const std::string& row) { text += row + "\n"; });
        store_table(destination, text);
    } else {
        table(job, [](const std::string& row) { fmt::print("{}\n", row); });
    }
    return ExitStatus::done;
}

}  // namespace structpca
