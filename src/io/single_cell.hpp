#pragma once

// The HDF5 files of single cells and of microbiomes, which keep labels beside their matrices.

#include <optional>
#include <string>

#include "io/formats/source.hpp"
#include "io/formats/table.hpp"
#include "io/hdf5/hdf5.hpp"

namespace structpca {

/// Where an AnnData, BIOM or Loom file keeps its main matrix; nothing for another file.
std::optional<std::string> main_matrix(const Source& source, const Hdf5File& file);

/// The matrix at `path` of an AnnData, 10x Genomics, BIOM or Loom file, with samples in rows and
/// with its labels; nothing for another file.
std::optional<Contents> read_single_cell(const Source& source, const Hdf5File& file,
                                         const std::string& path);

}  // namespace structpca
