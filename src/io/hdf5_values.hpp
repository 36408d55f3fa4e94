#pragma once

// The numbers of a user's HDF5 file: a dataset, or a group that holds a sparse matrix.

#include <string>

#include "io/formats/source.hpp"
#include "io/formats/table.hpp"
#include "io/hdf5/hdf5.hpp"

namespace structpca {

/// Opens a dataset to read its entries, which may be compressed.
Hdf5Dataset open_readable(const Hdf5File& file, const std::string& path);

/// Why the dataset cannot be read as a matrix; empty if it can.
std::string matrix_objection(const Hdf5Dataset& dataset, bool vector_too = false);

/// Whether the group holds a sparse matrix as AnnData, 10x Genomics, BIOM or MATLAB write it.
bool is_sparse_group(const Hdf5File& file, const std::string& path);

/// Whether it is one of the two copies that a BIOM 2 file has of its observations by samples.
bool is_biom_matrix(const Hdf5File& file, const std::string& path);

/// The matrix at `path`, with the rows that its writer shows, or with those as its columns.
Contents read_hdf5_values(const Source& source, const Hdf5File& file, const std::string& path,
                          bool transposed);

}  // namespace structpca
