#pragma once

#include <string>

#include "io/output/output.hpp"
#include "structpca/analysis/record.hpp"

namespace structpca {

/// An .eigenvec file comes with an .eigenval.
enum class OutputFormat { hdf5, csv, tsv, eigenvec, anndata };

struct Destination {
    OutputFormat format = OutputFormat::hdf5;
    Output files;
};

/// Writes HDF5, stamped with its kind and the program's version.
void store_record(const Destination& output, const std::string& kind, const Record& record);

}  // namespace structpca
