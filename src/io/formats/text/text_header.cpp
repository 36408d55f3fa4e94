// Which line of a table names its columns.

#include <fmt/format.h>

#include <algorithm>

#include "io/formats/text/label_clues.hpp"
#include "io/formats/text/layout_draft.hpp"

namespace structpca {
namespace {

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

/// Whether a header lacks only its last cell, above labels that come last.
bool ends_above_labels(const LayoutDraft& draft, const Line& line) {
    return draft.has_gaps() && !draft.has_labels() &&
           draft.cells_of(line).size() + 1 == draft.layout.width &&
           draft.full_width(line) == draft.layout.width &&
           mostly_words(draft.column(draft.layout.width - 1));
}

/// Whether a line has a name for each column.
bool names_each_column(const LayoutDraft& draft, const Line& line) {
    const std::size_t width = draft.cells_of(line).size();
    // R leaves out the cell above the row labels.
    return width == draft.layout.width || ends_above_labels(draft, line) ||
           (width + 1 == draft.layout.width && width > draft.margin &&
            (draft.has_labels() || all_quoted(draft.column(draft.margin)) ||
             distinct_integers(draft.column(draft.margin))));
}

/// Of the lines above the rows that could be the header, the first whose names differ, as groups
/// and units do not. Otherwise the last.
std::optional<Line> preamble_header(const LayoutDraft& draft) {
    std::optional<Line> header;
    for (const Line& line : draft.preamble) {
        if (names_each_column(draft, line)) {
            header = line;
            if (const Cells names = draft.cells_of(line);
                names.size() == draft.layout.width && names.size() > 2 + draft.margin &&
                draft.layout.delimiter != ' ' && all_distinct(cells_from(names, draft.margin))) {
                break;
            }
        }
    }
    return header;
}

/// A header may start like a comment, as "#OTU ID" and "% fat" do. Prose has a blank after its
/// mark, and after each comma.
void restore_header_like_comment(LayoutDraft& draft) {
    const Line& top = draft.layout.rows[0];
    const char delimiter = draft.layout.delimiter;
    const auto is_spaced = [spaced = std::string{delimiter, ' '}](const Line& line) {
        return line.text.find(spaced) != std::string_view::npos;
    };
    for (const Line& line : draft.comments) {
        const Cells cells = line.number < top.number ? draft.cells_of(line) : Cells();
        if (cells.size() == draft.layout.width && cells.size() > 1 &&
            (mostly_words(cells_from(cells, 1)) || names_an_index(cells[0])) &&
            (delimiter == ' ' ? cells[0].text.find_first_not_of("#%") != std::string_view::npos
                              : !is_spaced(line) || is_spaced(top))) {
            draft.preamble.push_back(line);
        }
    }
    std::erase_if(draft.comments, [&](const Line& line) {
        return std::ranges::count(draft.preamble, line.number, &Line::number) > 0;
    });
}

/// Up to eight of the rows below the first, from a column on.
std::vector<Cells> next_rows(const LayoutDraft& draft, std::size_t first) {
    std::vector<Cells> rows;
    for (const Line& line : spaced_sample(draft.layout.rows, 8)) {
        if (line.number != draft.layout.rows[0].number) {
            rows.push_back(cells_from(draft.cells_of(line), first));
        }
    }
    return rows;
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
    if (names_an_index(corner) ||
        (draft.has_labels() && corner.text.empty() && !preamble_header(draft))) {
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
               (names.size() > 1 && counts_up(names)) || (identifiers && distinct_integers(side)) ||
               (names.size() >= 8 && !preamble_header(draft) &&
                order_unlike(names, next_rows(draft, draft.margin + 1)) != Order::none);
    }
    const Cells values = cells_from(top, draft.layout.first_value);
    if (preamble_header(draft) || mirrors_first_column(draft, values)) {
        return false;
    }
    return edge_is_labels(
        draft,
        {values, next_rows(draft, draft.layout.first_value), true, side.size() == values.size()},
        draft.layout.top_is_assumed);
}

void move_top_to_preamble(LayoutDraft& draft) {
    std::vector<Line>& rows = draft.layout.rows;
    if (rows.size() < 2) {
        draft.source.refuse(rows[0].number, "no row follows the header");
    }
    draft.preamble.push_back(rows[0]);
    rows.erase(rows.begin());
}

void guess_numeric_header(LayoutDraft& draft) {
    const Line line = draft.layout.rows[0];
    const Cells top = draft.cells_of(line);
    const std::size_t notes = draft.layout.notes.size();
    if (draft.layout.rows.size() > 1 && is_numeric_header(draft, top)) {
        const bool plain =
            names_an_index(top[draft.margin]) || all_quoted(top) ||
            counts_up(cells_from(top, top.size() + draft.margin + 1 - draft.layout.width));
        if (!plain && draft.layout.notes.size() == notes) {
            draft.doubt(line, "took this line for the header, although it holds numbers",
                        "--header no");
        }
        move_top_to_preamble(draft);
    }
}

/// Numbers may stand for the samples' groups in a second header.
bool top_gives_groups(const LayoutDraft& draft) {
    const Cells top = draft.cells_of(draft.layout.rows[0]);
    return draft.source.read_as(Purpose::samples) && draft.layout.rows.size() > 2 &&
           top.size() == draft.layout.width && names_a_grouping(top[draft.margin]) &&
           count_kind(top, CellKind::decimal) == 0;
}

void set_header(LayoutDraft& draft, const Line& line) {
    Cells& header = draft.layout.header = draft.cells_of(line);
    draft.layout.header_line = line.number;
    if (ends_above_labels(draft, line)) {
        header.emplace_back();
    }
    // NumPy puts a comment's mark and a blank before the names.
    if (header.size() == draft.layout.width + 1 &&
        (header[0].text == "#" || header[0].text == "%")) {
        header.erase(header.begin());
    }
    if (header.size() > draft.layout.width || header.size() + 1 < draft.layout.width) {
        draft.source.refuse(line.number,
                            fmt::format("this header ends at column {}, and the rows at column {}",
                                        header.size(), draft.layout.width));
    }
    if (draft.margin > 0 && header.size() == draft.layout.width &&
        !header[draft.margin - 1].text.empty()) {
        draft.source.refuse(
            draft.layout.rows[0].number,
            fmt::format("column {} has a name but is empty; every entry must be a finite number",
                        draft.margin));
    }
}

void note_skipped_lines(LayoutDraft& draft) {
    for (const Line& line : draft.preamble) {
        const std::size_t width = draft.cells_of(line).size();
        if (line.number == draft.layout.header_line) {
            continue;
        }
        if (draft.layout.header.empty() && &line == &draft.preamble.back() &&
            draft.layout.delimiter != ' ' && width > draft.layout.width) {
            draft.source.refuse(
                draft.layout.rows[0].number,
                fmt::format("the rows end at column {}, and the header on line {} at "
                            "column {}; every row must be complete",
                            draft.layout.width, line.number, width));
        }
        if (names_each_column(draft, line)) {
            draft.doubt(line, "skipped " + in_quotes(line.text) + ", which could be the header",
                        fmt::format("--header {}", line.number));
        } else {
            draft.note(line, "skipped the title " + in_quotes(line.text));
        }
    }
}

}  // namespace

void find_header(LayoutDraft& draft) {
    using Kind = HeaderRule::Kind;
    const Kind kind = draft.source.request().header.kind;
    const bool seeks = kind == Kind::guessed || kind == Kind::first;
    if (seeks && !preamble_header(draft)) {
        restore_header_like_comment(draft);
    }
    restore_rows_like_comments(draft);
    std::optional<Line> header = seeks ? preamble_header(draft) : draft.stated_header;
    if (kind == Kind::guessed) {
        const std::size_t held = draft.preamble.size();
        guess_numeric_header(draft);
        header = draft.preamble.size() > held ? draft.preamble.back() : header;
    } else if (kind == Kind::first && !header) {
        move_top_to_preamble(draft);
        header = draft.preamble.back();
    }
    if (header) {
        set_header(draft, *header);
        if (top_gives_groups(draft)) {
            move_top_to_preamble(draft);
        }
    }
    note_skipped_lines(draft);
}

}  // namespace structpca
