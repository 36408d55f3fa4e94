#pragma once

#include <string>
#include <vector>

#include "cli/options.hpp"
#include "io/formats/table.hpp"

/// From the files and options of `pca` and `project` to one table.
namespace structpca {

std::vector<Option> table_input_options();

/// The files that those options name.
std::vector<std::string> list_files(const CommandLine& line);

/// The first, and how many more.
std::string name_of_tables(const std::vector<std::string>& locations);

/// With samples in rows, as those options ask. The values stay in their files where they can.
Contents read_tables(const std::vector<std::string>& locations, const CommandLine& line);

/// Marks the rows that the option's file lists. Throws InputError if there is none.
std::vector<bool> rows_named_by(const CommandLine& line, const std::string& option,
                                Contents& table);

}  // namespace structpca
