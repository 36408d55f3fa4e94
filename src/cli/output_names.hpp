#pragma once

#include <string>
#include <vector>

#include "cli/options.hpp"
#include "records/record_file.hpp"

/// What --output may name, and what its ending means, for every command.
namespace structpca {

/// Throws InputError if `output` is one of the files behind `input`, by whatever name.
void protect_input(const std::string& input, const std::string& output);

/// The format that the name's ending stands for, or the first `offered` if it stands for none.
/// Throws InputError for `-`, and for the ending of a format that is not offered.
OutputFormat output_format(const std::string& name, const std::vector<OutputFormat>& offered);

/// Where --output points, with all these checks and those of `Output`. The operands are inputs too;
/// `CommandLine::job` protects the files that a job names.
std::vector<Destination> new_outputs(const CommandLine& line,
                                     const std::vector<OutputFormat>& offered,
                                     std::vector<std::string> inputs = {});

/// For a command that takes one.
inline Destination new_output(const CommandLine& line, const std::vector<OutputFormat>& offered) {
    return new_outputs(line, offered)[0];
}

}  // namespace structpca
