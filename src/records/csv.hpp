#pragma once

#include "io/formats/table.hpp"
#include "records/record_file.hpp"

namespace structpca {

/// A quoted field, with a leading apostrophe if a spreadsheet would run or convert the label.
std::string csv_label(const std::string& label);

/// Writes UTF-8 text in CSV so that a spreadsheet reads it as such; with tabs for a .tsv file.
void store_table(const Destination& output, std::string csv);

/// A line for each row: its label or else its number, its `text_columns`, and its values.
/// The names of the values' columns are the program's own, and are not quoted.
std::string csv_of(const Table& table);

}  // namespace structpca
