#include "cli/output_names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>
#include <string_view>

#include "io/formats/companions.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

struct OutputEndings {
    std::optional<OutputFormat> format;  ///< Empty for formats that no command writes.
    std::string_view endings;            ///< Each is followed by a blank. The first is advised.
};

constexpr auto output_endings = std::to_array<OutputEndings>({
    {OutputFormat::hdf5, ".h5 .hdf5 .hdf .nc "},
    {OutputFormat::csv, ".csv .txt "},
    {OutputFormat::tsv, ".tsv "},
    {OutputFormat::eigenvec, ".eigenvec "},
    {OutputFormat::anndata, ".h5ad "},
    {std::nullopt,
     ".xlsx .xls .ods .npy .npz .mtx .json .parquet .feather .rds .pkl .gz .bz2 .xz .zst "
     ".zip .png .pdf .svg .eigenval .bed .bim .fam .id .vcf .bcf "},
});

}  // namespace

void protect_input(const std::string& input, const std::string& output) {
    namespace fs = std::filesystem;
    std::error_code absent;
    const fs::path place = fs::weakly_canonical(fs::absolute(output, absent), absent);
    for (const std::string& file : files_behind(input)) {
        // A new file in a companion's place would be read in place of its gzipped form.
        const bool hides = find_companion(file) && !place.empty() &&
                           place == fs::weakly_canonical(fs::absolute(file, absent), absent);
        if (hides || fs::equivalent(file, output, absent)) {
            throw InputError(
                fmt::format("--output {} is an input of this run{}; choose another name", output,
                            output == input ? "" : ", through " + input));
        }
    }
}

OutputFormat output_format(const std::string& name, const std::vector<OutputFormat>& offered) {
    if (name == "-") {
        throw InputError("--output takes a file's name, and - does not stand for standard output");
    }
    const std::size_t dot = name.rfind('.');
    if (dot == std::string::npos || name.find_first_of("/ ", dot) != std::string::npos) {
        return offered.at(0);
    }
    const std::string ending = fold_name(name.substr(dot)) + ' ';
    const OutputEndings* named = nullptr;
    std::vector<std::string_view> advised;
    for (const OutputEndings& row : output_endings) {
        const bool matches = row.endings.find(ending) != std::string_view::npos;
        named = matches ? &row : named;
        for (const OutputFormat format : offered) {
            if (row.format == format && matches) {
                return format;
            }
            if (row.format == format) {
                advised.push_back(row.endings.substr(0, row.endings.find(' ')));
            }
        }
    }
    if (named == nullptr) {
        return offered.at(0);
    }
    const bool only_hdf5 = offered == std::vector{OutputFormat::hdf5};
    throw InputError(fmt::format(
        "--output {}: {}, so name the file {}", name,
        only_hdf5 ? "this command writes HDF5" : "these results cannot be written in that format",
        fmt::join(advised, " or ")));
}

std::vector<Destination> new_outputs(const CommandLine& line,
                                     const std::vector<OutputFormat>& offered,
                                     std::vector<std::string> inputs) {
    inputs.insert(inputs.end(), line.operands().begin(), line.operands().end());
    std::vector<std::filesystem::path> all_names;
    std::vector<Destination> outputs;
    for (const std::string& given : line.texts("output")) {
        std::vector<std::filesystem::path> names;
        const auto add = [&](const std::filesystem::path& name) {
            for (const std::string& input : inputs) {
                protect_input(input, name);
            }
            names.push_back(name);
            all_names.push_back(name);
        };
        add(given);
        const OutputFormat format = output_format(given, offered);
        if (format == OutputFormat::eigenvec) {
            add(std::filesystem::path(given).replace_extension(".eigenval"));
        }
        outputs.push_back({format, Output(names, line.has("overwrite"))});
    }
    if (outputs.size() > 1) {
        const Output distinct(all_names, true);  // It refuses two names for one file.
    }
    return outputs;
}

}  // namespace structpca
