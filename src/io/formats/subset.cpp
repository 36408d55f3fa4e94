#include "io/formats/subset.hpp"

#include <algorithm>

#include "io/formats/genotypes/markers.hpp"
#include "io/formats/genotypes/selection.hpp"
#include "io/formats/room.hpp"
#include "io/formats/sparse/sparse_entries.hpp"

namespace structpca {
namespace {

/// Calls `move(from, to)` for each wanted place that is to move up. Returns how many are wanted.
template <class Move>
Index close_gaps(const std::vector<bool>& wanted, const Move& move) {
    Index kept = 0;
    for (Index place = 0; place < std::ssize(wanted); ++place) {
        if (wanted[place] && kept++ < place) {
            move(place, kept - 1);
        }
    }
    return kept;
}

template <class Item>
void keep_items(std::vector<Item>& list, const std::vector<bool>& wanted) {
    if (!list.empty()) {
        list.resize(
            close_gaps(wanted, [&](Index from, Index to) { list[to] = std::move(list[from]); }));
    }
}

}  // namespace

void keep_columns(Contents& table, const std::vector<bool>& wanted) {
    if (table.lines) {
        table.lines->keep_columns(wanted);
    } else if (auto* packed = std::get_if<PackedGenotypes>(&table.values)) {
        const std::size_t length = bytes_per_marker(packed->samples);
        packed->markers = close_gaps(wanted, [&](Index from, Index to) {
            std::copy_n(&packed->codes[from * length], length, &packed->codes[to * length]);
        });
        packed->codes.resize(packed->markers * length);
    } else if (auto* sparse = std::get_if<SparseRows>(&table.values)) {
        keep_columns(*sparse, wanted);
    } else {
        auto& dense = std::get<Matrix>(table.values);
        dense.conservativeResize(Eigen::NoChange, close_gaps(wanted, [&](Index from, Index to) {
                                     dense.col(to) = dense.col(from);
                                 }));
    }
    for (auto* list :
         {&table.column_labels, &table.counted_alleles, &table.other_alleles, &table.chromosomes}) {
        keep_items(*list, wanted);
    }
    keep_items(table.positions, wanted);
    keep_items(table.anndata.columns, wanted);
}

Contents rows_of(const Contents& table, const std::vector<Index>& rows, const std::string& origin) {
    const auto [all_rows, columns] = shape_of(table);
    const Index count = std::ssize(rows);
    Contents part;
    static_cast<TableFacts&>(part) = table;
    part.anndata = {};
    std::vector<bool> wanted(all_rows);
    for (const Index row : rows) {
        wanted[row] = true;
    }
    keep_items(part.row_labels, wanted);
    keep_items(part.row_families, wanted);
    for (TextColumn& column : part.text_columns) {
        keep_items(column.cells, wanted);
    }
    const auto reserve = [&](Index bytes) {
        require_room(origin, "a copy of its chosen rows", static_cast<double>(bytes));
    };
    if (table.lines) {
        part.lines = selected_genotypes({table.lines}, rows);
    } else if (const auto* packed = std::get_if<PackedGenotypes>(&table.values)) {
        const Index bytes = static_cast<Index>(bytes_per_marker(count)) * columns;
        reserve(bytes);
        auto& picked = part.values.emplace<PackedGenotypes>(
            PackedGenotypes{count, columns, std::vector<std::uint8_t>(bytes)});
        pick_people({all_rows, columns, packed->codes.data()}, rows, picked.codes.data());
    } else if (const auto* sparse = std::get_if<SparseRows>(&table.values)) {
        Index entries = 0;
        for (const Index row : rows) {
            entries += sparse->row(row).nonZeros();
        }
        reserve(12 * entries);
        auto& picked = part.values.emplace<SparseRows>(count, columns);
        picked.reserve(entries);
        for (Index row = 0; row < count; ++row) {
            picked.startVec(row);
            for (SparseRows::InnerIterator entry(*sparse, rows[row]); entry; ++entry) {
                picked.insertBack(row, entry.col()) = entry.value();
            }
        }
        picked.finalize();
    } else {
        reserve(8 * count * columns);
        part.values.emplace<Matrix>(std::get<Matrix>(table.values)(rows, Eigen::seqN(0, columns)));
    }
    return part;
}

std::vector<Index> places_of(const std::vector<bool>& marks, bool value) {
    std::vector<Index> places;
    for (Index place = 0; place < std::ssize(marks); ++place) {
        if (marks[place] == value) {
            places.push_back(place);
        }
    }
    return places;
}

}  // namespace structpca
