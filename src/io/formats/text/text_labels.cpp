// The columns that lead a table's rows, and what tells labels from values when both are numbers.

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "io/formats/text/label_clues.hpp"
#include "io/formats/text/layout_draft.hpp"

namespace structpca {
namespace {

/// So many values in order, or with no repeat, hardly come by chance.
constexpr std::size_t telling_length = 8;

/// Identifiers such as 17, or 7A among numbers.
bool distinct_codes(const Cells& cells) {
    return count_kind(cells, CellKind::integer) + count_kind(cells, CellKind::word) ==
               cells.size() &&
           all_distinct(cells);
}

/// No measurement is written 007.
bool has_padded_integer(const Cells& cells) {
    return distinct_codes(cells) && std::ranges::any_of(cells, [](const Cell& cell) {
               return cell.text.size() > 1 && cell.text[0] == '0' && parse_count(cell.text);
           });
}

/// Up to eight of the columns that follow the first one of values.
std::vector<Cells> next_columns(const LayoutDraft& draft, std::size_t first) {
    const std::size_t end = std::min(draft.layout.width, first + 1 + telling_length);
    std::vector<Cells> columns(end - first - 1);
    Cells cells;
    for (std::size_t row = 0; row < std::min<std::size_t>(1000, draft.layout.rows.size()); ++row) {
        split_cells(draft.layout.rows[row].text, draft.layout.delimiter, cells, end);
        cells.resize(end);
        for (std::size_t i = 0; i < columns.size(); ++i) {
            columns[i].push_back(cells[first + 1 + i]);
        }
    }
    return columns;
}

/// Whether the header, or the way in which they are written, makes labels of the first numbers.
bool is_declared_index(const LayoutDraft& draft, const Cells& side) {
    const Cells& header = draft.layout.header;
    return !header.empty() &&
           (header.size() < draft.layout.width || header[draft.margin].text.empty() ||
            names_an_index(header[draft.margin]) ||
            (draft.source.read_as(Purpose::samples) && names_a_sample(header[draft.margin])) ||
            same_cells(cells_from(header, draft.margin + 1), side));
}

/// A chromosome's column, and the coordinates and words beside it, place a feature on a genome.
void take_coordinates(LayoutDraft& draft) {
    TextLayout& layout = draft.layout;
    bool placed = false;
    std::size_t end = draft.margin;
    for (; end + 1 < layout.width; ++end) {
        const Cell name = layout.heading(end);
        placed = placed || names_a_chromosome(name);
        if (!names_a_chromosome(name) && end >= layout.first_value &&
            !(placed && (names_a_coordinate(name) || mostly_words(draft.column(end))))) {
            break;
        }
    }
    if (placed && end > layout.first_value) {
        layout.first_value = end;
        draft.leading_is_guessed = true;
    }
}

}  // namespace

bool mirrors_first_column(const LayoutDraft& draft, const Cells& row) {
    return same_cells(row, draft.column(draft.layout.first_value));
}

bool edge_is_labels(LayoutDraft& draft, const Edge& edge, bool& assumed) {
    const Cells& cells = edge.cells;
    const std::size_t length = cells.size();
    const bool whole = distinct_integers(cells);
    if (whole && all_quoted(cells) && !draft.body.empty() && !draft.body.back().quoted) {
        return true;
    }
    const bool decimals = 2 * count_kind(draft.body, CellKind::decimal) > draft.body.size();
    const bool counts = counts_up(cells);
    // Values count up by chance only in a small table, and more easily among other integers.
    bool labels = whole && (decimals ? length >= 3 && (counts || edge.square_without)
                                     : length >= telling_length && counts);
    bool doubtful = whole && length >= 2 && (counts || decimals || edge.square_without);

    if (edge.square_without || !draft.source.read_as(Purpose::pairwise)) {
        const Order order = order_unlike(cells, edge.others);
        // Tables are often sorted by their first column, and seldom by their first row.
        const bool axis = order >= (edge.is_row ? Order::monotone : Order::evenly_spaced);
        const bool short_axis = order == Order::evenly_spaced && edge.is_row && draft.has_labels();
        labels = labels || (axis && length >= telling_length) ||
                 (short_axis && whole && cells[0].text.size() >= 3);
        doubtful = doubtful || short_axis || (order != Order::none && length >= 6) ||
                   (whole && length >= telling_length && !edge.others.empty() &&
                    std::ranges::none_of(edge.others, all_distinct));
    }
    assumed = !labels && !doubtful;
    if (!assumed) {
        const std::size_t before = draft.layout.first_value;
        draft.doubt(draft.layout.rows[0],
                    fmt::format("took the numbers of {} ({}, {}, ...) for {}",
                                edge.is_row ? "this line" : fmt::format("column {}", before + 1),
                                cells[0].text, cells[1].text,
                                labels ? "labels, not values" : "values, not labels"),
                    edge.is_row ? (labels ? "--header no" : "--header yes")
                                : fmt::format("--label-columns {}", before + (labels ? 0 : 1)));
    }
    return labels;
}

void find_word_columns(LayoutDraft& draft) {
    TextLayout& layout = draft.layout;
    if (const auto count = draft.source.request().label_columns) {
        if (*count >= layout.width) {
            draft.source.refuse(fmt::format("--label-columns {} leaves none of its {} columns",
                                            *count, layout.width));
        }
        layout.first_value = std::max(*count, draft.margin);
        return;
    }
    // Also behind the row numbers that pandas and R add.
    std::size_t place = draft.margin;
    if (place + 2 < layout.width && mostly_words(draft.column(place + 1))) {
        if (const Cells first = draft.column(place);
            !mostly_words(first) && distinct_codes(first)) {
            layout.label_column = ++place;
        }
    }
    while (place + 1 < layout.width && mostly_words(draft.column(place))) {
        ++place;
    }
    layout.first_value = place;
    draft.leading_is_guessed = place > draft.margin + 1;
}

void find_numeric_labels(LayoutDraft& draft) {
    TextLayout& layout = draft.layout;
    if (!draft.source.request().label_columns) {
        take_coordinates(draft);
        const std::size_t place = layout.first_value;
        if (!draft.has_labels() && place + 1 < layout.width) {
            const Cells side = draft.column(place);
            const bool declared = is_declared_index(draft, side);
            if (!declared &&
                ((distinct_codes(side) && may_name_numbering(layout.heading(place))) ||
                 (draft.source.read_as(Purpose::samples) && has_padded_integer(side)))) {
                ++layout.first_value;
                draft.leading_is_guessed = true;
            } else if (declared || (!mirrors_first_column(
                                        draft, cells_from(draft.cells_of(layout.rows[0]), place)) &&
                                    edge_is_labels(draft,
                                                   {side, next_columns(draft, place), false,
                                                    side.size() + place + 1 == layout.width},
                                                   layout.side_is_assumed))) {
                ++layout.first_value;
            }
        } else {
            layout.side_is_assumed = true;
        }
    }
    if (draft.leading_is_guessed) {
        std::vector<std::size_t> leading(layout.first_value - draft.margin);
        std::iota(leading.begin(), leading.end(), draft.margin);
        draft.doubt(layout.rows[0],
                    fmt::format("took {} for labels, not values", layout.name_columns(leading)),
                    "--label-columns N");
    }
    if (!draft.has_labels()) {
        layout.label_column.reset();
    }
}

}  // namespace structpca
