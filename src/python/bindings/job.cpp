// Keywords to a job, and a job to its theory.
#include "python/bindings/job.hpp"

#include <fmt/format.h>

#include "job/job_keys.hpp"
#include "job/noise_tables.hpp"
#include "job/start_warning.hpp"
#include "python/bindings/calls.hpp"
#include "support/input_error.hpp"
#include "sweep/tasks/workload.hpp"

namespace structpca {
namespace {

using Keywords = std::map<std::string, std::string>;
using Spectra = std::map<std::string, std::vector<double>>;

const JobKey& key_named(const std::string& word) {
    if (const JobKey* key = find_job_key(word)) {
        return *key;
    }
    std::vector<std::string> names;
    for (const JobKey& key : job_keys()) {
        names.push_back(key.name);
    }
    throw InputError(fmt::format("{} is no job key; {}", word, suggestion(word, names)));
}

/// `empirical:NAME` means spectra[NAME] if there is one, and else the file.
KeywordJob job_of_keywords(const std::string& call, const Keywords& keywords,
                           const Spectra& spectra) {
    std::vector<Setting> settings;
    for (const auto& [word, value] : keywords) {
        settings.push_back({key_named(word).name, value, call});
    }
    const Computing computing({});
    KeywordJob result;
    result.job = job_from_settings(
        settings, result.warnings, [&](const std::string& name, std::vector<std::string>& notes) {
            return spectra.contains(name) ? spectra.at(name) : read_spectrum(name, notes);
        });
    return result;
}

std::vector<std::string> start_warnings(const KeywordJob& given) {
    const Computing computing(1);
    const std::string warning = spectral_start_warning(given.job, "start='informed:0.2'");
    return warning.empty() ? std::vector<std::string>{} : std::vector{warning};
}

/// Appends (name, axes, values) for each dataset of this kind of task.
void append_theory(const Grid& grid, TaskKind kind, py::list& datasets) {
    const RowLayout& layout = grid.layout(kind);
    std::vector<std::vector<double>> values(layout.columns.size());
    {
        const Computing computing(1);
        require_free_bytes(16 * static_cast<double>(grid.count(kind) * layout.width), "the theory");
        for (std::int64_t task = 0; task < grid.count(kind); ++task) {
            heed_interrupt();
            const std::vector<double> row = compute_row(grid, kind, task);
            for (std::size_t i = 0; i < values.size(); ++i) {
                const auto first = row.begin() + layout.columns[i].offset;
                values[i].insert(values[i].end(), first, first + layout.columns[i].width);
            }
        }
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
        std::vector<std::string> axes;
        for (const auto* part : {&layout.axes, &layout.columns[i].axes}) {
            std::transform(part->begin(), part->end(), std::back_inserter(axes), axis_name);
        }
        datasets.append(
            py::make_tuple(layout.columns[i].name, axes, array_of(std::move(values[i]))));
    }
}

py::tuple theory_of(const KeywordJob& given) {
    const Grid grid(given.job, {});
    py::dict axes("iteration"_a = grid.length(Axis::iteration));
    for (const Axis axis : {Axis::noise, Axis::prior, Axis::snr, Axis::estimator}) {
        axes[axis_name(axis).c_str()] = grid.values(axis);
    }
    py::list datasets;
    for (NoiseTable& table : noise_tables(given.job)) {
        std::vector<std::string> over{"noise"};
        if (table.over_points) {
            over.emplace_back("density_point");
            axes["density_point"] = table.values.size() / given.job.noises.size();
        }
        datasets.append(py::make_tuple(table.name, over, array_of(std::move(table.values))));
    }
    append_theory(grid, TaskKind::threshold, datasets);
    append_theory(grid, TaskKind::theory, datasets);
    return py::make_tuple(axes, datasets);
}

}  // namespace

void bind_job(py::module_& module) {
    module.def("key_name", [](const std::string& word) { return key_named(word).name; });
    module.def("key_draws", [](const std::string& word) {
        return key_named(word).effects.seeding != Seeding::none;
    });
    py::class_<KeywordJob>(module, "Job")
        .def(py::init(&job_of_keywords))
        .def_readonly("warnings", &KeywordJob::warnings)
        .def("start_warnings", start_warnings)
        .def("text", [](const KeywordJob& given) { return job_text(given.job); })
        .def("spectra", [](const KeywordJob& given) { return given.job.spectra; })
        .def("theory", theory_of);
}

}  // namespace structpca
