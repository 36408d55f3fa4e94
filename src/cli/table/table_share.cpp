#include "cli/table/table_share.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>

#include "io/formats/lines/line_file.hpp"
#include "io/formats/room.hpp"
#include "support/memory.hpp"
#include "support/wording.hpp"
#include "table/storage/parts.hpp"

namespace structpca {
namespace {

/// A thread's panel has no more lines than this, unless dropped columns lie among them.
constexpr Index streamed_lines = 256;

/// For the buffers of reading and writing.
constexpr double spare_bytes = 64e6;

double bytes_of_values(const TableValues& values) {
    if (const auto* sparse = std::get_if<SparseRows>(&values)) {
        return 12.0 * static_cast<double>(sparse->nonZeros());
    }
    if (const auto* dense = std::get_if<Matrix>(&values)) {
        return 8.0 * static_cast<double>(dense->size());
    }
    return static_cast<double>(std::get<PackedGenotypes>(values).codes.size());
}

}  // namespace

TableShare whole_share(const Contents& table) {
    TableShare share;
    if (table.lines) {
        const LineLayout& layout = table.lines->layout();
        share.lines = {0, layout.shape[layout.side]};
    }
    share.bytes = table.lines ? table.lines->bytes(share.lines) : bytes_of_values(table.values);
    share.held_bytes = share.bytes;
    return share;
}

TableShare own_share(const Contents& table, const Team& team, double work_bytes) {
    TableShare share = whole_share(table);
    if (!table.lines) {
        return share;
    }
    // Every member must get some lines.
    constexpr Index step = 4;
    share.divided = team.size > 1 && share.lines.count >= step * team.size;
    if (share.divided) {
        share.lines = own_range(team, share.lines.count, step);
    }
    share.bytes = table.lines->bytes(share.lines);
    const double panels = table.lines->bytes(
        {share.lines.first, std::min(streamed_lines * omp_get_max_threads(), share.lines.count)});
    // A stream's lines are its member's alone, so several members cannot stream the same ones.
    share.streamed = table.lines->layout().streams && (share.divided || team.size == 1) &&
                     panels < share.bytes && share.bytes + work_bytes + spare_bytes > free_memory();
    share.held_bytes = share.streamed ? panels : share.bytes;
    return share;
}

std::shared_ptr<const Storage> hold_share(const Contents& table, const TableShare& share,
                                          const std::string& input) {
    if (!table.lines) {
        return storage_of(view_of(table.values));
    }
    const LineLayout& layout = table.lines->layout();
    require_room(input,
                 fmt::format("{}a {} x {} matrix",
                             share.streamed  ? "streaming "
                             : share.divided ? "a rank's part of "
                                             : "",
                             layout.shape.row, layout.shape.column),
                 share.held_bytes);
    const auto load = [&file = *table.lines, &layout](Range range) {
        const Lines lines = file.read(range);
        return part_of_table(
            layout.shape, {layout.side, range},
            std::visit([](const auto& view) { return storage_of(view); }, lines.view), lines.owner);
    };
    return share.streamed ? streamed_table(layout.shape, {layout.side, share.lines}, load)
                          : load(share.lines);
}

std::shared_ptr<const Storage> hold_for_placing(const Contents& table, Index fields,
                                                const std::string& input) {
    const auto [rows, columns] = shape_of(table);
    const double work_bytes = 64.0 * static_cast<double>((rows + columns) * (fields + 32));
    auto values = hold_share(table, own_share(table, Team(), work_bytes), input);
    require_memory(work_bytes, fmt::format("placing {}", counted(rows, "row")));
    return values;
}

}  // namespace structpca
