#include "io/formats/text/label_clues.hpp"

#include <algorithm>
#include <array>
#include <cmath>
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

Order order_of(const Cells& cells) {
    std::vector<double> steps;
    std::optional<double> last;
    for (const Cell& cell : cells) {
        const std::optional<double> value = parse_decimal(cell.text);
        if (!value || !std::isfinite(*value)) {
            return Order::none;
        }
        if (last) {
            steps.push_back(*value - *last);
            if (steps.back() * steps.front() <= 0) {
                return Order::none;
            }
        }
        last = value;
    }
    if (steps.size() < 2) {
        return Order::none;
    }
    // A long axis may be rounded; a short one must be exact, or chance would make many.
    const auto [least, most] = std::ranges::minmax(steps);
    return most - least <= (steps.size() >= 7 ? 0.25 : 1e-6) * std::abs(most) ? Order::evenly_spaced
                                                                              : Order::monotone;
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

Order order_unlike(const Cells& edge, const std::vector<Cells>& others) {
    const Order order = order_of(edge);
    const auto alike = std::ranges::count_if(
        others, [order](const Cells& other) { return order_of(other) >= order; });
    return 4 * alike < std::ssize(others) ? order : Order::none;
}

bool same_cells(const Cells& a, const Cells& b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                      [](const Cell& x, const Cell& y) { return x.text == y.text; });
}

bool names_an_index(const Cell& cell) {
    return lower_ascii(cell.text).ends_with("_id") || lower_ascii(cell.text).ends_with(" id") ||
           is_named(cell,
                    {"id", "id_ref", "index", "unnamed: 0", "row.names", "row", "rowname", "name"});
}

bool names_a_family(const Cell& cell) {
    return is_named(cell, {"fid", "#fid", "family"});
}

bool names_a_sample(const Cell& cell) {
    return names_a_family(cell) || names_an_index(cell) ||
           is_named(cell,
                    {"date", "iid", "sample", "sampleid", "subject", "patient", "individual"});
}

bool may_name_numbering(const Cell& cell) {
    const std::string name = lower_ascii(cell.text);
    return name.ends_with("id") || name.ends_with("no.") ||
           is_named(cell, {"#", "no", "nr", "nr.", "code", "gene", "entrez", "probe", "otu",
                           "feature", "specimen"});
}

bool names_a_chromosome(const Cell& cell) {
    return is_named({cell.text.substr(cell.text.starts_with('#') ? 1 : 0)},
                    {"chr", "chrom", "chromosome", "seqnames", "contig"});
}

bool names_a_coordinate(const Cell& cell) {
    return is_named(cell, {"start", "end", "stop", "chromstart", "chromend", "pos", "position",
                           "strand", "length", "width"});
}

bool names_a_grouping(const Cell& cell) {
    return is_named(cell, {"label", "class", "group", "condition", "batch"});
}

bool names_a_tally(std::string_view label) {
    static constexpr auto tallies = std::to_array<std::string_view>(
        {"__no_feature", "__ambiguous", "__too_low_aQual", "__not_aligned",
         "__alignment_not_unique", "N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous"});
    // R puts an X before a name that starts with an underscore.
    return std::ranges::find(tallies, label.substr(label.starts_with("X__") ? 1 : 0)) !=
           tallies.end();
}

bool names_a_total(const Cell& cell) {
    return is_named(cell, {"total", "grand total", "sum", "mean", "average", "all"});
}

}  // namespace structpca
