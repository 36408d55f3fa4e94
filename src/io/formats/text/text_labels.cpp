// The header of a table, and the columns that lead its rows.

#include <fmt/format.h>

#include <algorithm>

#include "io/formats/text/label_clues.hpp"
#include "io/formats/text/layout_draft.hpp"

namespace structpca {
namespace {

/// Leading columns of words are labels, also behind the row numbers that pandas and R add.
void find_word_columns(LayoutDraft& draft) {
    std::size_t place = draft.margin;
    if (place + 2 < draft.layout.width && distinct_integers(draft.column(place)) &&
        mostly_words(draft.column(place + 1))) {
        draft.layout.label_column = ++place;
    }
    while (place + 1 < draft.layout.width && mostly_words(draft.column(place))) {
        ++place;
    }
    draft.layout.first_value = place;
    if (place > draft.margin + 1) {
        draft.note(draft.layout.rows[0],
                   fmt::format("took the first {} columns for labels", place));
    }
}

/// In a table with labels, "#12" or "%CD4" followed by a full set of numbers is a row.
void restore_rows_like_comments(LayoutDraft& draft) {
    if (!draft.has_labels()) {
        return;
    }
    std::vector<Line>& rows = draft.layout.rows;
    const auto plain = static_cast<std::ptrdiff_t>(rows.size());
    for (const Line& line : draft.comments) {
        const Cells cells = draft.cells_of(line);
        if (cells.size() == draft.layout.width &&
            !mostly_words(cells_from(cells, draft.layout.first_value))) {
            rows.push_back(line);
            draft.note(line, fmt::format("read {} as a row's label, not as a comment",
                                         in_quotes(cells[0].text)));
        }
    }
    std::inplace_merge(rows.begin(), rows.begin() + plain, rows.end(),
                       [](const Line& a, const Line& b) { return a.number < b.number; });
}

/// Whether the edge holds labels. A doubtful answer leaves a note.
bool edge_is_labels(LayoutDraft& draft, const Cells& edge, bool square_without,
                    std::string_view name) {
    if (!distinct_integers(edge)) {
        return false;
    }
    if (all_quoted(edge) && !draft.body.empty() && !draft.body.back().quoted) {
        return true;
    }
    const bool decimals = 2 * count_kind(draft.body, CellKind::decimal) > draft.body.size();
    const bool counts = counts_up(edge);
    // Values count up by chance only in a small table, and more easily among other integers.
    const bool labels =
        decimals ? edge.size() >= 3 && (counts || square_without) : edge.size() >= 8 && counts;
    if (edge.size() >= 2 && (counts || decimals || square_without)) {
        draft.note(draft.layout.rows[0],
                   fmt::format("took the integers of the first {} ({}, {}, ...) for {}", name,
                               edge[0].text, edge[1].text,
                               labels ? "labels, not values" : "values, not labels"));
    }
    return labels;
}

/// As in a symmetric matrix, whatever its first row looks like.
bool mirrors_first_column(const LayoutDraft& draft, const Cells& row) {
    return same_cells(row, draft.column(draft.layout.first_value));
}

/// Whether a header lacks only its last cell, above labels that come last.
bool ends_above_labels(const LayoutDraft& draft, const Line& line) {
    return draft.has_gaps() && !draft.has_labels() &&
           draft.cells_of(line).size() + 1 == draft.layout.width &&
           draft.full_width(line) == draft.layout.width &&
           mostly_words(draft.column(draft.layout.width - 1));
}

/// The last line above the rows that has a name for each column.
std::vector<Line>::const_reverse_iterator preamble_header(const LayoutDraft& draft) {
    return std::find_if(draft.preamble.rbegin(), draft.preamble.rend(), [&](const Line& line) {
        const std::size_t width = draft.cells_of(line).size();
        // R leaves out the cell above the row labels.
        return width == draft.layout.width || ends_above_labels(draft, line) ||
               (width + 1 == draft.layout.width && width > draft.margin &&
                (draft.has_labels() || all_quoted(draft.column(draft.margin)) ||
                 distinct_integers(draft.column(draft.margin))));
    });
}

/// Whether a first row of numbers names the columns.
bool is_numeric_header(LayoutDraft& draft, const Cells& top) {
    const Cells side = draft.column(draft.margin, 1);
    if (top.size() + 1 == draft.layout.width) {
        const Cells names = cells_from(top, draft.margin);
        return (draft.has_labels() || distinct_integers(side)) &&
               (counts_up(names) || same_cells(names, side) ||
                (all_quoted(names) && all_quoted(side)));
    }
    if (top.size() != draft.layout.width) {
        return false;
    }
    const Cell& corner = top[draft.margin];
    const Cells names = cells_from(top, std::max(draft.layout.first_value, draft.margin + 1));
    if (names_an_index(corner) || (draft.has_labels() && corner.text.empty() &&
                                   preamble_header(draft) == draft.preamble.rend())) {
        return true;
    }
    // Two columns of labels, of which the second repeats the header.
    if (const Cells tail = cells_from(top, draft.margin + 2);
        draft.source.read_as(Purpose::pairwise) && !tail.empty() && distinct_integers(tail) &&
        cell_kind(top[draft.margin + 1].text) == CellKind::word &&
        same_cells(tail, draft.column(draft.margin + 1, 1))) {
        return true;
    }
    if (!draft.has_labels() && (corner.text.empty() || cell_kind(corner.text) == CellKind::word)) {
        // The other reading is a first entry that is missing or spoilt, and so refused.
        const bool identifiers = count_kind(names, CellKind::word) > 0 || distinct_integers(names);
        return (same_cells(names, side) && increases(names)) ||
               (names.size() > 1 && counts_up(names)) || (identifiers && distinct_integers(side));
    }
    const Cells values = cells_from(top, draft.layout.first_value);
    return preamble_header(draft) == draft.preamble.rend() &&
           !mirrors_first_column(draft, values) &&
           edge_is_labels(draft, values, side.size() == values.size(), "row");
}

void take_numeric_header(LayoutDraft& draft) {
    std::vector<Line>& rows = draft.layout.rows;
    const Cells top = draft.cells_of(rows[0]);
    const std::size_t notes = draft.layout.notes.size();
    if (rows.size() > 1 && is_numeric_header(draft, top)) {
        const bool plain =
            names_an_index(top[draft.margin]) || all_quoted(top) ||
            counts_up(cells_from(top, top.size() + draft.margin + 1 - draft.layout.width));
        if (!plain && draft.layout.notes.size() == notes) {
            draft.note(rows[0], "took this line for the header, although it holds numbers");
        }
        draft.preamble.push_back(rows[0]);
        rows.erase(rows.begin());
    }
}

void choose_header(LayoutDraft& draft) {
    const auto header = preamble_header(draft);
    for (const Line& line : draft.preamble) {
        const Cells cells = draft.cells_of(line);
        if (header != draft.preamble.rend() && line.number == header->number) {
            draft.layout.header = cells;
            if (ends_above_labels(draft, line)) {
                draft.layout.header.emplace_back();
            }
        } else if (header == draft.preamble.rend() && &line == &draft.preamble.back() &&
                   draft.layout.delimiter != ' ' && cells.size() > draft.layout.width) {
            draft.source.refuse(
                draft.layout.rows[0].number,
                fmt::format("the rows end at column {}, and the header on line {} at "
                            "column {}; every row must be complete",
                            draft.layout.width, line.number, cells.size()));
        } else {
            draft.note(line, "skipped the title " + in_quotes(line.text));
        }
    }
    if (draft.margin > 0 && draft.layout.header.size() == draft.layout.width &&
        !draft.layout.header[draft.margin - 1].text.empty()) {
        draft.source.refuse(
            draft.layout.rows[0].number,
            fmt::format("column {} has a name but is empty; every entry must be a finite number",
                        draft.margin));
    }
}

/// Whether a first column of numbers labels the rows.
void find_numeric_index(LayoutDraft& draft) {
    if (draft.has_labels() || draft.layout.width < draft.margin + 2) {
        return;
    }
    const Cells side = draft.column(draft.margin);
    const Cells& header = draft.layout.header;
    const bool declared =
        !header.empty() &&
        (header.size() < draft.layout.width || header[draft.margin].text.empty() ||
         names_an_index(header[draft.margin]) ||
         (draft.source.read_as(Purpose::samples) && names_a_sample(header[draft.margin])) ||
         same_cells(cells_from(header, draft.margin + 1), side));
    const bool square_without = side.size() + draft.margin + 1 == draft.layout.width;
    if (declared || (!mirrors_first_column(
                         draft, cells_from(draft.cells_of(draft.layout.rows[0]), draft.margin)) &&
                     edge_is_labels(draft, side, square_without, "column"))) {
        draft.layout.first_value = draft.margin + 1;
    }
}

}  // namespace

void find_labels(LayoutDraft& draft) {
    find_word_columns(draft);
    restore_rows_like_comments(draft);
    take_numeric_header(draft);
    choose_header(draft);
    find_numeric_index(draft);
    if (!draft.has_labels()) {
        draft.layout.label_column.reset();
    }
}

}  // namespace structpca
