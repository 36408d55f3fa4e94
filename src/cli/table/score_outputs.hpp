#pragma once

#include <vector>

#include "cli/options.hpp"
#include "records/fit_file.hpp"

/// Where the scores of `pca` and `project` go.
namespace structpca {

/// The options that say so, and those of `table_input_options`.
std::vector<Option> table_file_options();

ScoreStyle score_style(const CommandLine& line);

/// `new_outputs`, with the formats that scores have.
std::vector<Destination> new_score_outputs(const CommandLine& line);

/// Whether a name of --output ends in .h5ad.
bool writes_anndata(const CommandLine& line);

}  // namespace structpca
