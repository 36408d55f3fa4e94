#pragma once

#include <string>

#include "cli/output_names.hpp"
#include "structpca/analysis/record.hpp"

/// What the files of findings hold.
namespace structpca {

/// A quoted field, with a leading apostrophe if a spreadsheet would run or convert the label.
std::string csv_label(const std::string& label);

/// Writes UTF-8 text in CSV so that a spreadsheet reads it as such; with tabs for a .tsv file.
void store_table(const Destination& output, std::string csv);

/// Adds the attributes that say what a file is and which program wrote it.
void stamp_output(Hdf5File& file, const std::string& kind);

/// Writes HDF5, stamped with its kind and the program's version.
void store_record(const Destination& output, const std::string& kind, const Record& record);

}  // namespace structpca
