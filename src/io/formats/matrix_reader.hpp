#pragma once

// The ways to read a user's file. Each takes a file in any format of
// docs/reference/matrix-formats.md, or `file.h5:/dataset`, and throws InputError.

#include <string>

#include "io/formats/registry.hpp"

namespace structpca {

/// The formats that need HDF5. The program defines this in `io`, and Python's extension, which has
/// no HDF5, in its bindings.
std::span<const MatrixFormat> linked_formats();

/// A dense matrix, as the file stores it. A missing value is refused.
inline Table read_table(const std::string& location) {
    Contents contents = read_contents(location, {Purpose::complete}, linked_formats());
    Matrix values = take_dense(contents, location);
    return {std::move(contents), std::move(values)};
}

/// A table whose rows are samples: people, if it holds genotypes, and cells in 10x's and AnnData's
/// files.
inline Contents read_samples(const std::string& location, Request request = {}) {
    request.purpose = Purpose::samples;
    return read_contents(location, request, linked_formats());
}

/// A matrix of pairs, dense or sparse and never packed. A triangle or a list of pairs comes back
/// with both halves filled. Any other comes as it is stored, so it may not be square or symmetric.
inline Contents read_pairwise(const std::string& location, Request request = {}) {
    request.purpose = Purpose::pairwise;
    return read_contents(location, request, linked_formats());
}

}  // namespace structpca
