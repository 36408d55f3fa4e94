#include "cli/table/score_outputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cli/output_names.hpp"
#include "cli/table/table_input.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

std::vector<OutputFormat> score_formats() {
    using enum OutputFormat;
    return {hdf5, csv, tsv, eigenvec, anndata};
}

/// The enumeration's value at the place of the option's name. The first is the default.
template <class Choice>
Choice choice_of(const CommandLine& line, const std::string& option,
                 const std::array<std::string, 3>& names) {
    const std::string name = line.text(option).value_or(names[0]);
    const auto place = std::ranges::find(names, name) - names.begin();
    if (place == std::ssize(names)) {
        throw InputError(fmt::format("--{} {} is none of {}, {} and {}", option, name, names[0],
                                     names[1], names[2]));
    }
    return static_cast<Choice>(place);
}

}  // namespace

std::vector<Option> table_file_options() {
    std::vector<Option> options{
        {"output,o", "FILE",
         "where to write, once or several times: HDF5; the scores alone if the name ends in .csv "
         "or "
         ".tsv; PLINK's files for .eigenvec; Scanpy's slots for .h5ad",
         true},
        {"overwrite", "", "replace those files if they exist"},
        {"scores", "KIND", "which scores all but HDF5 get: denoised (default), unshrunk or pca"},
        {"eigenvec", "STYLE",
         "whose .eigenvec to write: plink1 (default), plink2, or double-id for PLINK's flag"}};
    std::ranges::copy(table_input_options(), std::back_inserter(options));
    return options;
}

ScoreStyle score_style(const CommandLine& line) {
    return {choice_of<ScoreKind>(line, "scores", {"denoised", "unshrunk", "pca"}),
            choice_of<PlinkStyle>(line, "eigenvec", {"plink1", "plink2", "double-id"})};
}

std::vector<Destination> new_score_outputs(const CommandLine& line) {
    return new_outputs(line, score_formats(), list_files(line));
}

bool writes_anndata(const CommandLine& line) {
    return line.has("output") && std::ranges::any_of(line.texts("output"), [](const auto& name) {
               return output_format(name, score_formats()) == OutputFormat::anndata;
           });
}

}  // namespace structpca
