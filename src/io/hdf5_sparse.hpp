#pragma once

#include <string>

#include "io/formats/source.hpp"
#include "io/formats/table.hpp"
#include "io/hdf5/hdf5.hpp"

namespace structpca {

/// `read_hdf5_values` for a group. Only its `lines` may have 2^31 entries or more.
Contents read_sparse_values(const Source& source, const Hdf5File& file, const std::string& path,
                            bool transposed);

}  // namespace structpca
