#pragma once

#include <functional>

#include "table/storage/storage.hpp"

/// Tables of which only some lines are in memory. A run of rows starts at a multiple of 4.
namespace structpca {

/// `lines` are the `held` ones of a table of this shape, and no others may be read. The result
/// keeps `owner` alive. A sparse table is divided by rows.
std::shared_ptr<const Storage> part_of_table(Sides<Index> shape, Holding held,
                                             std::shared_ptr<const Storage> lines,
                                             std::shared_ptr<const void> owner);

/// Gives the `part_of_table` that holds these lines. Threads call it at once.
using LoadLines = std::function<std::shared_ptr<const Storage>(Range)>;

/// Holds nothing, and loads whichever of the `held` lines are wanted. The table is not sparse.
std::shared_ptr<const Storage> streamed_table(Sides<Index> shape, Holding held, LoadLines load);

}  // namespace structpca
