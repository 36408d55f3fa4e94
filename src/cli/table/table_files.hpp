#pragma once

#include <string>
#include <vector>

#include "cli/options.hpp"
#include "cli/output_names.hpp"
#include "records/fit_file.hpp"

/// The options that `pca` and `project` share.
namespace structpca {

/// The options that say how a table is read and where its scores go.
std::vector<Option> table_file_options();

/// With samples in rows, as those options ask. The values stay in the file where they can.
Contents read_table_file(const std::string& location, const CommandLine& line);

/// From --scores.
ScoreKind score_kind(const CommandLine& line);

/// `new_output`, with the formats that scores have.
Destination new_scores_output(const CommandLine& line);

}  // namespace structpca
