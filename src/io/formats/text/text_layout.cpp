#include "io/formats/text/text_layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "io/formats/choices/columns.hpp"
#include "io/formats/text/label_clues.hpp"
#include "io/formats/text/layout_draft.hpp"

namespace structpca {
namespace {

void require_rows(const LayoutDraft& draft) {
    if (draft.layout.rows.empty()) {
        draft.source.refuse(
            "the file holds no row of numbers, and is in no binary format that is read");
    }
}

/// A spoilt first row must be refused rather than skipped, so a line with values in it passes
/// for a title or a header only when the line below it shows that rows look different.
bool is_preamble(const LayoutDraft& draft, std::size_t row) {
    const Cells cells = draft.cells_of(draft.layout.rows[row]);
    const std::size_t words = count_kind(cells, CellKind::word);
    const std::size_t values = count_filled(cells) - words;
    if (values == 0 || words == 0 || row + 1 == draft.layout.rows.size()) {
        return values == 0;
    }
    const Cells below = draft.cells_of(draft.layout.rows[row + 1]);
    if (draft.has_gaps() &&
        draft.full_width(draft.layout.rows[row]) == draft.full_width(draft.layout.rows[row + 1]) &&
        count_kind(below, CellKind::word) < count_filled(below)) {
        // Gaps shorten a row, so only words that stand above numbers tell a header.
        std::size_t names = 0;
        for (std::size_t i = 0; i < std::min(cells.size(), below.size()); ++i) {
            names +=
                cell_kind(cells[i].text) == CellKind::word && parse_decimal(below[i].text) ? 1 : 0;
        }
        return names > values;
    }
    const std::size_t more_words = words - std::min(words, count_kind(below, CellKind::word));
    return more_words > values || (words >= values && cells.size() != below.size());
}

/// pandas writes a missing row of a bare matrix as a line of delimiters, also at its edge.
bool is_square_with_empty_edge(const LayoutDraft& draft) {
    const std::vector<Line>& rows = draft.layout.rows;
    if (!draft.has_gaps() || !draft.source.read_as(Purpose::pairwise) ||
        (!draft.cells_of(rows.front()).empty() && !draft.cells_of(rows.back()).empty())) {
        return false;
    }
    const std::vector<Line> sample = spaced_sample(rows, 25);
    return std::all_of(sample.begin(), sample.end(), [&](const Line& line) {
        return draft.full_width(line) == rows.size() &&
               count_kind(draft.cells_of(line), CellKind::word) == 0;
    });
}

void take_preamble(LayoutDraft& draft) {
    std::vector<Line>& rows = draft.layout.rows;
    while (!rows.empty() && draft.cells_of(rows.back()).empty()) {
        if (rows.back().text.find(draft.layout.delimiter) != std::string_view::npos) {
            draft.note(rows.back(), "skipped a row of empty cells below the table");
        }
        rows.pop_back();
    }
    std::size_t first = 0;
    for (; first < rows.size() && is_preamble(draft, first); ++first) {
        if (!draft.cells_of(rows[first]).empty()) {
            draft.preamble.push_back(rows[first]);
        }
    }
    rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(first));
    require_rows(draft);
}

/// The width that most rows have, the empty columns on their left, and how they write values.
void measure_body(LayoutDraft& draft) {
    std::map<std::size_t, std::size_t> widths;
    draft.margin = std::numeric_limits<std::size_t>::max();
    for (const Line& line : spaced_sample(draft.layout.rows, 25)) {
        const Cells cells = draft.cells_of(line);
        if (cells.empty()) {
            continue;
        }
        ++widths[cells.size()];
        draft.margin = std::min(draft.margin, count_margin(cells));
        if (line.number != draft.layout.rows[0].number) {
            const Cells some = spaced_sample(cells_from(cells, 1), 25);
            draft.body.insert(draft.body.end(), some.begin(), some.end());
        }
    }
    for (const auto& [width, rows] : widths) {
        draft.layout.width = draft.layout.width == 0 || rows >= widths.at(draft.layout.width)
                                 ? width
                                 : draft.layout.width;
    }
    draft.layout.label_column = draft.margin;
    draft.layout.first_value = draft.margin;
    if (draft.margin > 0) {
        draft.note(draft.layout.rows[0],
                   fmt::format("the table starts in column {}; those before it are empty",
                               draft.margin + 1));
    }
}

std::ptrdiff_t count_wide_titles(const LayoutDraft& draft, std::size_t width) {
    return std::count_if(draft.preamble.begin(), draft.preamble.end(), [&](const Line& line) {
        return draft.cells_of(line).size() + 1 >= width;
    });
}

/// Unless they make a matrix of pairs square, rows of empty cells only space the table.
void skip_empty_rows(LayoutDraft& draft) {
    std::vector<Line>& rows = draft.layout.rows;
    if (draft.source.read_as(Purpose::pairwise) &&
        rows.size() + draft.margin == draft.layout.width &&
        !mostly_words(draft.column(draft.margin))) {
        return;
    }
    const std::string blanks{draft.layout.delimiter, ' '};
    const auto is_empty = [&](const Line& line) {
        return line.text.find_first_not_of(blanks) == std::string_view::npos;
    };
    if (const auto first = std::find_if(rows.begin(), rows.end(), is_empty); first != rows.end()) {
        draft.note(*first, "skipped this row of empty cells, and any like it");
        std::erase_if(rows, is_empty);
    }
}

/// Empty cells at the table's edges are missing values, if another row or the header has a cell
/// there.
void allow_for_gaps(LayoutDraft& draft) {
    std::vector<Line>& rows = draft.layout.rows;
    const std::size_t room = draft.full_width(rows.back());
    // A first row that has a label and no value looks like a title.
    while (draft.preamble.size() > 1 && draft.cells_of(draft.preamble.back()).size() == 1 &&
           draft.full_width(draft.preamble.back()) == room && count_wide_titles(draft, room) == 1 &&
           draft.cells_of(draft.preamble.front()).size() + 1 >= room) {
        rows.insert(rows.begin(), draft.preamble.back());
        draft.preamble.pop_back();
    }
    const Cells header = draft.stated_header      ? draft.cells_of(*draft.stated_header)
                         : draft.preamble.empty() ? Cells()
                                                  : draft.cells_of(draft.preamble.back());
    if (room > draft.layout.width) {
        std::size_t widest = header.size() <= room ? header.size() : 0;
        for (const Line& line : rows) {
            widest =
                std::max(widest, draft.full_width(line) == room ? draft.cells_of(line).size() : 0);
        }
        draft.layout.width =
            std::max(draft.layout.width, draft.full_width(rows.front()) == room ? widest : 0);
    }
    if (draft.margin > 0) {
        std::size_t margin =
            header.size() == draft.layout.width ? count_margin(header) : draft.margin;
        for (const Line& line : rows) {
            const Cells start = split_cells(line.text, draft.layout.delimiter, draft.margin);
            margin = std::min(margin, start.empty() ? draft.margin : count_margin(start));
        }
        if (margin < draft.margin) {
            draft.layout.notes.pop_back();
            draft.layout.label_column = draft.layout.first_value = draft.margin = margin;
        }
    }
    if (const Cells top = draft.cells_of(rows[0]);
        !header.empty() && rows.size() > 1 &&
        std::all_of(top.begin(), top.end(),
                    [](const Cell& cell) { return cell.text.empty() || cell.text == "-"; })) {
        draft.note(rows[0], "skipped the row of dashes below the header");
        rows.erase(rows.begin());
    }
    skip_empty_rows(draft);
}

/// What may have cost a column.
void note_doubts(LayoutDraft& draft) {
    const Line& last = draft.layout.rows.back();
    if (draft.layout.header.empty() && draft.layout.delimiter != ' ' &&
        (!draft.has_gaps() || draft.full_width(last) > draft.layout.width) &&
        last.text.ends_with(draft.layout.delimiter)) {
        draft.note(last, "skipped the empty cells at the end of the rows");
    }
}

}  // namespace

Cells TextLayout::column(std::size_t place, std::size_t first) const {
    Cells cells;
    Cells start;
    for (std::size_t row = first; row < rows.size(); ++row) {
        split_cells(rows[row].text, delimiter, start, place + 1);
        cells.push_back(place < start.size() ? start[place] : Cell{});
    }
    return cells;
}

Cell TextLayout::heading(std::size_t place) const {
    const std::size_t lacking = width - header.size();
    return place >= lacking ? header[place - lacking] : Cell{};
}

std::vector<std::size_t> TextLayout::value_columns() const {
    std::vector<std::size_t> columns;
    for (std::size_t place = first_value; place < width; ++place) {
        if (place != label_column &&
            !std::binary_search(text_columns.begin(), text_columns.end(), place)) {
            columns.push_back(place);
        }
    }
    return columns;
}

std::string TextLayout::name_columns(const std::vector<std::size_t>& columns) const {
    constexpr std::size_t most = 8;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < std::min(most, columns.size()); ++i) {
        const std::string_view name = heading(columns[i]).text;
        names.push_back(name.empty() ? std::to_string(columns[i] + 1) : in_quotes(name));
    }
    return fmt::format(
        "column{} {}{}", names.size() > 1 ? "s" : "", fmt::join(names, ", "),
        columns.size() > most ? fmt::format(" and {} more", columns.size() - most) : "");
}

std::vector<bool> TextLayout::chosen(const Source& source, bool but_dropped) const {
    std::vector<std::string> names;
    for (std::size_t place = 0; source.request().chooses_columns() && place < width; ++place) {
        names.push_back(cell_label(heading(place)));
    }
    return chosen_columns(source, names, width, but_dropped);
}

TextLayout infer_layout(const Source& source, std::vector<Line> lines) {
    LayoutDraft draft{source};
    if (const HeaderRule& rule = source.request().header; rule.kind == HeaderRule::Kind::line) {
        const auto header = std::ranges::find(lines, rule.line, &Line::number);
        if (header == lines.end()) {
            source.refuse(
                fmt::format("--header names line {}, which is blank or absent", rule.line));
        }
        draft.stated_header = *header;
        lines.erase(lines.begin(), header + 1);
    }
    const auto comments = std::stable_partition(
        lines.begin(), lines.end(), [](const Line& line) { return !is_comment(line.text); });
    draft.comments.assign(comments, lines.end());
    lines.erase(comments, lines.end());
    draft.layout.rows = std::move(lines);
    require_rows(draft);
    draft.layout.delimiter = infer_delimiter(draft.layout.rows);
    if (!source.request().states_layout() && is_square_with_empty_edge(draft)) {
        draft.layout.width = draft.layout.rows.size();
        return std::move(draft.layout);
    }
    take_preamble(draft);
    measure_body(draft);
    if (draft.has_gaps()) {
        allow_for_gaps(draft);
    }
    find_word_columns(draft);
    find_header(draft);
    find_numeric_labels(draft);
    if (draft.source.may_lack_values()) {
        find_text_columns(draft.source, draft.layout, draft.margin);
    }
    note_doubts(draft);
    return std::move(draft.layout);
}

}  // namespace structpca
