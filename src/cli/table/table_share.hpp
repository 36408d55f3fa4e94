#pragma once

#include <memory>
#include <string>

#include "io/formats/table.hpp"
#include "table/storage/storage.hpp"

/// Which lines of a table a process takes, and whether it keeps them in memory.
namespace structpca {

struct TableShare {
    Range lines;  ///< Of `Contents::lines`, if it has them.
    bool divided = false;
    bool streamed = false;
    double bytes = 0;       ///< What the lines take in memory.
    double held_bytes = 0;  ///< The same, or the panels of a stream.
};

/// All of the table, in memory.
TableShare whole_share(const Contents& table);

/// This member's part, where the format allows one. It is streamed if it can be, and does not fit
/// beside `work_bytes`.
TableShare own_share(const Contents& table, const Team& team, double work_bytes);

/// Reads the share. The table must outlive the result. Throws InputError.
std::shared_ptr<const Storage> hold_share(const Contents& table, const TableShare& share,
                                          const std::string& input);

/// The same for one process that is to place all the rows by so many fields.
std::shared_ptr<const Storage> hold_for_placing(const Contents& table, Index fields,
                                                const std::string& input);

}  // namespace structpca
