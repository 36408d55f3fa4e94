#pragma once

#include <cstdint>
#include <functional>

#include "io/formats/source.hpp"
#include "io/formats/table.hpp"

namespace structpca {

/// Whether a file with so many rows and columns is to be transposed.
using TurnRule = std::function<bool(std::uint64_t rows, std::uint64_t columns)>;

/// A Matrix Market file. It is always sparse if it was transposed.
Contents read_turned_market(Source& source, const TurnRule& turns);

}  // namespace structpca
