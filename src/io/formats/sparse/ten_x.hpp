#pragma once

// Counts of cells by genes from 10x Genomics' Cell Ranger, in a folder or in HDF5.

#include <string>
#include <vector>

#include "io/formats/source.hpp"
#include "io/formats/table.hpp"

namespace structpca {

/// Whether this is a Matrix Market file with lists of barcodes and features beside it.
bool is_ten_x(const Source& source);
Contents read_ten_x(Source& source);

/// Labels the columns of a sparse table with the genes' names, a repeated one as NAME-1, NAME-2.
/// Where `types` has "Gene Expression" among others, only those columns stay.
void label_genes(const Source& source, std::vector<std::string> names,
                 const std::vector<std::string>& types, Contents& table);

}  // namespace structpca
