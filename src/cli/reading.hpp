#pragma once

#include <string>
#include <vector>

#include "cli/options.hpp"
#include "io/formats/request.hpp"
#include "io/formats/table.hpp"

/// What the user says of a file, and what the program says that it understood.
namespace structpca {

std::vector<Option> reading_options();

/// From those options. Throws InputError.
Request reading_request(const CommandLine& line);

/// A line of a report: a name, and a text in the next column.
void print_fact(std::string_view name, const std::string& text);

/// The report's lines on the layout, and on the first and last row and column. Each has a line end.
std::string understood(const TableFacts& table);

}  // namespace structpca
