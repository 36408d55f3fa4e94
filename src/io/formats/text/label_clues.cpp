#include "io/formats/text/label_clues.hpp"

#include <algorithm>
#include <array>
#include <unordered_set>

namespace structpca {
namespace {

bool is_filled(const Cell& cell) {
    return !cell.text.empty();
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

bool distinct_integers(const Cells& cells) {
    std::unordered_set<std::string_view> seen;
    return std::all_of(cells.begin(), cells.end(), [&](const Cell& cell) {
        return cell_kind(cell.text) == CellKind::integer && seen.insert(cell.text).second;
    });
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
    static constexpr std::array<std::string_view, 7> names{
        "id", "index", "unnamed: 0", "row.names", "row", "rowname", "name"};
    const std::string name = lower_ascii(cell.text);
    return name.ends_with("_id") || std::find(names.begin(), names.end(), name) != names.end();
}

bool names_a_family(const Cell& cell) {
    const std::string name = lower_ascii(cell.text);
    return name == "fid" || name == "#fid" || name == "family";
}

bool names_a_sample(const Cell& cell) {
    static constexpr std::array<std::string_view, 7> names{
        "date", "iid", "sample", "sampleid", "subject", "patient", "individual"};
    return names_a_family(cell) || names_an_index(cell) ||
           std::find(names.begin(), names.end(), lower_ascii(cell.text)) != names.end();
}

bool names_a_total(const Cell& cell) {
    static constexpr std::array<std::string_view, 6> names{"total", "grand total", "sum",
                                                           "mean",  "average",     "all"};
    return std::find(names.begin(), names.end(), lower_ascii(cell.text)) != names.end();
}

EdgeReading judge_edge(const Cells& edge, const EdgeContext& context) {
    if (edge.size() < 2 || !distinct_integers(edge)) {
        return EdgeReading::values;
    }
    const bool counts = counts_up(edge);
    // Values count up by chance only in a small table, and more easily among other integers.
    const bool labels = context.body_has_decimals
                            ? edge.size() >= 3 && (counts || context.square_without)
                            : edge.size() >= 8 && counts;
    if (labels) {
        return EdgeReading::likely_labels;
    }
    const bool doubtful = counts || context.body_has_decimals || context.square_without;
    return doubtful ? EdgeReading::likely_values : EdgeReading::values;
}

}  // namespace structpca
