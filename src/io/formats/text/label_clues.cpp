#include "io/formats/text/label_clues.hpp"

#include <algorithm>
#include <initializer_list>
#include <unordered_set>

namespace structpca {
namespace {

bool is_filled(const Cell& cell) {
    return !cell.text.empty();
}

bool is_named(const Cell& cell, std::initializer_list<std::string_view> names) {
    return std::find(names.begin(), names.end(), lower_ascii(cell.text)) != names.end();
}

}  // namespace

Cells cells_from(const Cells& cells, std::size_t first) {
    return {cells.begin() + static_cast<std::ptrdiff_t>(std::min(first, cells.size())),
            cells.end()};
}

std::size_t count_kind(const Cells& cells, CellKind kind) {
    return std::count_if(cells.begin(), cells.end(),
                         [kind](const Cell& cell) { return cell_kind(cell.text) == kind; });
}

std::size_t count_filled(const Cells& cells) {
    return std::count_if(cells.begin(), cells.end(), is_filled);
}

std::size_t count_margin(const Cells& cells) {
    return std::find_if(cells.begin(), cells.end(), is_filled) - cells.begin();
}

bool mostly_words(const Cells& cells) {
    return 2 * count_kind(cells, CellKind::word) > cells.size();
}

bool all_quoted(const Cells& cells) {
    return std::all_of(cells.begin(), cells.end(), [](const Cell& cell) { return cell.quoted; });
}

bool all_distinct(const Cells& cells) {
    std::unordered_set<std::string_view> seen;
    return std::all_of(cells.begin(), cells.end(),
                       [&](const Cell& cell) { return seen.insert(cell.text).second; });
}

bool distinct_integers(const Cells& cells) {
    const auto is_integer = [](const Cell& cell) {
        return cell_kind(cell.text) == CellKind::integer;
    };
    return std::all_of(cells.begin(), cells.end(), is_integer) && all_distinct(cells);
}

bool counts_up(const Cells& cells) {
    std::uint64_t next = !cells.empty() && cells[0].text == "0" ? 0 : 1;
    return std::all_of(cells.begin(), cells.end(),
                       [&](const Cell& cell) { return parse_count(cell.text) == next++; });
}

bool increases(const Cells& cells) {
    return std::adjacent_find(cells.begin(), cells.end(), [](const Cell& a, const Cell& b) {
               return parse_decimal(a.text) >= parse_decimal(b.text);
           }) == cells.end();
}

bool same_cells(const Cells& a, const Cells& b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                      [](const Cell& x, const Cell& y) { return x.text == y.text; });
}

bool names_an_index(const Cell& cell) {
    return lower_ascii(cell.text).ends_with("_id") ||
           is_named(cell, {"id", "index", "unnamed: 0", "row.names", "row", "rowname", "name"});
}

bool names_a_family(const Cell& cell) {
    return is_named(cell, {"fid", "#fid", "family"});
}

bool names_a_sample(const Cell& cell) {
    return names_a_family(cell) || names_an_index(cell) ||
           is_named(cell,
                    {"date", "iid", "sample", "sampleid", "subject", "patient", "individual"});
}

bool names_a_total(const Cell& cell) {
    return is_named(cell, {"total", "grand total", "sum", "mean", "average", "all"});
}

}  // namespace structpca
