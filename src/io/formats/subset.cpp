#include "io/formats/subset.hpp"

#include <algorithm>

#include "io/formats/genotypes/markers.hpp"
#include "io/formats/lines/line_file.hpp"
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
}

}  // namespace structpca
