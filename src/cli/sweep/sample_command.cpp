#include <fmt/format.h>

#include <array>
#include <limits>
#include <utility>

#include "cli/commands.hpp"
#include "cli/output_names.hpp"
#include "job/data_table.hpp"
#include "job/job_keys.hpp"
#include "structpca/model/data_basis.hpp"
#include "structpca/model/rectangular/rectangular_instance.hpp"
#include "structpca/numerics/threads.hpp"
#include "support/input_error.hpp"
#include "support/memory.hpp"

namespace structpca {
namespace {

Command describe_sample() {
    std::vector<std::string> keys{"threads"};
    for (const JobKey& key : job_keys()) {
        if (key.effects.seeding != Seeding::none) {
            keys.push_back(key.name);
        }
    }
    return {.name = "sample",
            .usage = "[JOB] [--key value ...] --output F.h5",
            .description =
                "Writes one instance of Y = (snr / N) x x^T + Z: the matrix as /Y and the signal\n"
                "as /x. With rectangular noise, the signal is /u and /v. Each key takes one value.",
            .options = {{"output,o", "FILE", "the HDF5 file to write"},
                        {"overwrite", "", "replace that file if it exists"},
                        {"trial", "NUMBER", "which of the seed's instances to draw (default: 0)"}},
            .takes_job = true,
            .listed_keys = keys,
            .examples = {"structpca sample --snr 2 --n 2000 --output sample.h5",
                         "structpca sample --snr 3 --n 1000 --potential sestic --prior "
                         "two-point:0.1 -o y.h5"}};
}

void require_one_instance(const Job& job) {
    if (!job.plan.spikes.empty()) {
        throw InputError("sample draws one spike; leave spikes out");
    }
    const std::array<std::pair<const char*, std::size_t>, 4> counts{
        {{"snr", job.snrs.size()},
         {"potential (with mu)", job.noises.size()},
         {"prior", job.priors.size()},
         {"n", job.sizes.size()}}};
    for (const auto& [key, count] : counts) {
        if (count > 1) {
            throw InputError(fmt::format(
                "{} has {} values, and sample draws one instance; give one, with a flag if a job "
                "file has the list",
                key, count));
        }
    }
}

void add_signal(Record& record, const SpikedModel& /*model*/, const Vector& signal) {
    record.add("x", {"row"}, signal);
}

void add_signal(Record& record, const RectangularModel& model, const Sides<Vector>& signal) {
    record.attributes.emplace_back("column_prior", model.column_prior.label());
    record.add("u", {"row"}, signal.row);
    record.add("v", {"column"}, signal.column);
}

template <class Model>
Record sample_record(const Job& job, const Model& model, std::int64_t trial) {
    const auto instance = draw_instance(model, job.sizes[0], job.plan.sampling, trial);
    Record record;
    record.attributes = {{"job", job_text(job)},
                         {"trial", trial},
                         {"potential", model.noise.label()},
                         {"prior", model.prior.label()},
                         {"snr", model.snr}};
    record.add("Y", {"row", "column"}, instance.observation->matrix());
    add_signal(record, model, instance.signal);
    return record;
}

}  // namespace

ExitStatus sample_command(const Arguments& arguments) {
    const std::optional<CommandLine> line = CommandLine::parse(describe_sample(), arguments);
    if (!line) {
        return ExitStatus::done;
    }
    Job job = line->job();
    require_one_instance(job);
    const std::int64_t trial =
        line->integer("trial", 0, std::numeric_limits<std::int32_t>::max()).value_or(0);
    const Destination output = new_output(*line, {OutputFormat::hdf5});
    use_threads(job.threads);

    Sampling& sampling = job.plan.sampling;
    // The law is the same, and the matrix has to be formed anyway.
    if (sampling.basis == BasisKind::haar) {
        sampling.basis = BasisKind::haar_dense;
    }
    Matrix table = job.data ? read_data_table(*job.data, job).values : Matrix();
    const std::int64_t rows = job.sizes[0];
    const std::int64_t columns =
        job.rectangular() ? std::get<RectangularNoise>(job.noises[0]).columns(rows) : rows;
    require_memory(8.0 * (job.rectangular() ? 4 : 3) * static_cast<double>(rows) *
                       static_cast<double>(columns),
                   fmt::format("working on a {} x {} matrix", rows, columns));
    if (job.data) {
        sampling.data = std::make_shared<DataBasis>(covariance_basis(std::move(table)));
    }
    const Record record =
        std::visit([&](const auto& model) { return sample_record(job, model, trial); },
                   make_model(job.noises[0], job.priors[0], job.plan.column_prior, job.snrs[0]));
    store_record(output, "sample", record);
    fmt::print("{}: {} x {}, snr {}, potential {}, prior {}\n", line->required("output"), rows,
               columns, job.snrs[0], label_of(job.noises[0]), job.priors[0].label());
    return ExitStatus::done;
}

}  // namespace structpca
