// What a results file holds besides its rows: writing it, and checking it.
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <limits>

#include "results/noise_datasets.hpp"
#include "results/results_file.hpp"
#include "support/input_error.hpp"
#include "support/version.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

constexpr double not_computed = std::numeric_limits<double>::quiet_NaN();

std::vector<Axis> all_axes(const RowLayout& layout, const Column& column) {
    std::vector<Axis> axes = layout.axes;
    axes.insert(axes.end(), column.axes.begin(), column.axes.end());
    return axes;
}

std::vector<std::string> axis_names(const std::vector<Axis>& axes) {
    std::vector<std::string> names(axes.size());
    std::transform(axes.begin(), axes.end(), names.begin(), axis_name);
    return names;
}

template <class T>
bool axis_holds(const Hdf5Dataset& axis, const std::vector<T>& values) {
    if (axis.size() != std::ssize(values)) {
        return false;
    }
    if constexpr (std::is_same_v<T, std::string>) {
        return axis.read_strings() == values;
    } else {
        return axis.read_all<T>() == values;
    }
}

void check_against_grid(const Hdf5File& file, const Grid& grid) {
    for (const Axis axis : listed_axes) {
        const Hdf5Dataset stored = file.dataset(axis_name(axis));
        if (!std::visit([&](const auto& values) { return axis_holds(stored, values); },
                        grid.values(axis))) {
            throw Hdf5Error(fmt::format("its axis {} does not match its job", axis_name(axis)));
        }
    }
    const auto check_shape = [&](const std::string& name, const std::vector<Axis>& axes) {
        Hdf5Shape shape;
        for (const Axis axis : axes) {
            shape.push_back(grid.length(axis));
        }
        if (file.dataset(name).shape() != shape) {
            throw Hdf5Error(fmt::format("the shape of {} does not match its job", name));
        }
    };
    for (const TaskKind kind : task_kinds) {
        const RowLayout& layout = grid.layout(kind);
        for (const Column& column : layout.columns) {
            check_shape(column.name, all_axes(layout, column));
        }
        check_shape(layout.checksum, layout.axes);
    }
    check_shape("done", grid.layout(TaskKind::trial).axes);
}

void write_sources(Hdf5File& file, const Sources& sources) {
    std::vector<std::string> paths;
    std::vector<std::string> texts;
    for (const auto& [path, text] : sources) {
        paths.push_back(path);
        texts.push_back(text);
    }
    if (!sources.empty()) {
        file.add_axis("estimator_file", paths);
        file.add_strings("estimator_source", "estimator_file", texts);
    }
}

Sources stored_sources(const Hdf5File& file) {
    Sources sources;
    if (file.has_dataset("estimator_source")) {
        const std::vector<std::string> paths = file.dataset("estimator_file").read_strings();
        const std::vector<std::string> texts = file.dataset("estimator_source").read_strings();
        for (std::size_t i = 0; i < std::min(paths.size(), texts.size()); ++i) {
            sources[paths[i]] = texts[i];
        }
    }
    return sources;
}

void check_results_kind(const Hdf5File& file, const std::string& name) {
    if (!file.has_attribute("kind") || !file.has_attribute("format_version")) {
        throw InputError(name + " is an HDF5 file, but not one that structpca wrote");
    }
    if (const std::string kind = file.text_attribute("kind"); kind != "sweep") {
        throw InputError(
            fmt::format("{} is the output of structpca {}, not of a sweep", name, kind));
    }
    if (const double version = file.number_attribute("format_version");
        version != results_format_version) {
        throw InputError(fmt::format("{} has format version {}, and structpca {} reads version {}",
                                     name, version, program_version(), results_format_version));
    }
}

}  // namespace

double results_bytes(const Grid& grid) {
    constexpr double metadata = 45'000;
    double bytes = metadata + noise_dataset_bytes(grid.job());
    for (const Axis axis : grid.counted_axes()) {
        bytes += 8 * static_cast<double>(grid.length(axis));
    }
    for (const TaskKind kind : task_kinds) {
        std::int64_t row = kind == TaskKind::trial ? 5 : 4;  // The checksum, and a trial's flag.
        for (const Column& column : grid.layout(kind).columns) {
            row += column.width * (column.is_status ? 1 : 8);
        }
        bytes += static_cast<double>(row) * static_cast<double>(grid.count(kind));
    }
    return bytes;
}

void lay_out_results(Hdf5File& file, const Grid& grid, const std::string& data_checksum,
                     const std::function<void()>& checkpoint) {
    Job job = grid.job();
    job.walltime.reset();
    file.set_integer("format_version", results_format_version);
    file.set_text("kind", "sweep");
    file.set_text("job", job_text(job));
    file.set_text("version", program_version());
    file.set_text("commit", program_commit());
    if (!data_checksum.empty()) {
        file.set_text("data_checksum", data_checksum);
    }

    for (const Axis axis : listed_axes) {
        std::visit([&](const auto& values) { file.add_axis(axis_name(axis), values); },
                   grid.values(axis));
    }
    for (const Axis axis : grid.counted_axes()) {
        file.add_index_axis(axis_name(axis), grid.length(axis), axis == Axis::iteration ? 1 : 0);
    }
    write_noise_datasets(file, job);
    write_sources(file, sources_of(job));

    for (const TaskKind kind : task_kinds) {
        const RowLayout& layout = grid.layout(kind);
        for (const Column& column : layout.columns) {
            const std::vector<std::string> axes = axis_names(all_axes(layout, column));
            if (column.is_status) {
                file.add_dataset<std::int8_t>(column.name, axes, -1, checkpoint);
            } else {
                file.add_dataset(column.name, axes, not_computed, checkpoint);
            }
        }
        file.add_dataset<std::uint32_t>(layout.checksum, axis_names(layout.axes), 0, checkpoint);
    }
    file.add_dataset<std::int8_t>("done", axis_names(grid.layout(TaskKind::trial).axes), 0,
                                  checkpoint);
}

Grid read_grid(const Hdf5File& file, const std::string& name) {
    try {
        check_results_kind(file, name);
        const auto spectra = stored_spectra(file);
        Job job = job_from_text(file.text_attribute("job"), name + ":job", known_spectra(spectra),
                                known_sources(stored_sources(file)));
        const Hdf5Dataset fine = file.dataset(axis_name(Axis::snr_fine));
        if (job.sizes.empty() || fine.size() == 0 || fine.size() > 1'000'000) {
            throw Hdf5Error("its axes do not match its job");
        }
        Grid grid(std::move(job), fine.read_all<double>());
        check_against_grid(file, grid);
        return grid;
    } catch (const Hdf5Error& error) {
        throw InputError(fmt::format("{} is damaged: {}", name, error.what()));
    }
}

Hdf5File open_results(const std::filesystem::path& path) {
    if (access(path.c_str(), R_OK) != 0) {
        throw InputError(fmt::format("cannot read {}: {}", path.native(), std::strerror(errno)));
    }
    if (!std::filesystem::is_regular_file(path) || !Hdf5File::recognises(path)) {
        throw InputError(path.native() + " is not an HDF5 file");
    }
    try {
        return Hdf5File::open(path);
    } catch (const Hdf5Error& error) {
        throw InputError(error.what());
    }
}

void check_disk(const Grid& grid, const std::filesystem::path& output) {
    std::error_code error;
    const std::filesystem::space_info space =
        std::filesystem::space(std::filesystem::absolute(output).parent_path(), error);
    const auto available = static_cast<double>(space.available);
    // Some network file systems report no size at all.
    if (!error && space.capacity > 0 && results_bytes(grid) > available) {
        throw InputError(fmt::format(
            "{} needs {}, more than the {} free on its disk; {}{}lower trials or iterations, or "
            "shorten a list",
            output.native(), bytes_text(results_bytes(grid)), bytes_text(available),
            grid.job().plan.store_eigenvalues ? "turn store-eigenvalues off, " : "",
            grid.job().plan.store_estimates ? "turn store-estimates off, " : ""));
    }
}

}  // namespace structpca
