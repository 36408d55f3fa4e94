#pragma once

#include "io/formats/text/text_layout.hpp"

// The steps of `infer_layout`, which narrow the lines of a text down to its rows.

namespace structpca {

/// A layout while it is being found.
struct LayoutDraft {
    const Source& source;
    TextLayout layout{};
    std::vector<Line> comments{};
    std::vector<Line> preamble{};         ///< Titles and headers.
    std::optional<Line> stated_header{};  ///< The line that the user named.
    std::size_t margin = 0;               ///< Empty columns to the left of the table.
    bool leading_is_guessed = false;      ///< The user must hear which columns became labels.
    Cells body{};                         ///< Some cells from outside the first row and column.

    Cells cells_of(const Line& line) const { return split_cells(line.text, layout.delimiter); }

    Cells column(std::size_t place, std::size_t first = 0) const {
        return layout.column(place, first);
    }

    /// The count of a line's cells, with the empty ones at its end.
    std::size_t full_width(const Line& line) const {
        Cells cells;
        return split_cells(line.text, layout.delimiter, cells);
    }

    /// Whether an empty cell is a missing value.
    bool has_gaps() const { return source.may_lack_values() && layout.delimiter != ' '; }

    bool has_labels() const { return layout.first_value > margin; }

    void note(const Line& line, std::string_view text) {
        layout.notes.push_back(source.note(line.number, text));
    }

    /// A note on a guess, with the option that overrules it. A data basis has no options.
    void doubt(const Line& line, const std::string& text, const std::string& option) {
        note(line, source.may_lack_values() ? text + "; " + option + " overrules this" : text);
    }
};

/// These three follow each other: the leading columns of words, the header, and then the leading
/// numbers that label the rows.
void find_word_columns(LayoutDraft& draft);
void find_header(LayoutDraft& draft);
void find_numeric_labels(LayoutDraft& draft);

/// A first row or column of numbers, which may be labels.
struct Edge {
    Cells cells;
    std::vector<Cells> others;  ///< Some of the rows or columns that run beside it.
    bool is_row;
    bool square_without;  ///< The values would be square without it.
};

/// A doubtful answer leaves a note. `assumed` tells whether the answer is no, for want of a clue.
bool edge_is_labels(LayoutDraft& draft, const Edge& edge, bool& assumed);

/// As in a symmetric matrix, whatever its first row looks like.
bool mirrors_first_column(const LayoutDraft& draft, const Cells& row);

/// For a table that may lack values: finds the columns of text that do not lead the rows, and
/// chooses the row labels. `margin` empty columns precede the table.
void find_text_columns(const Source& source, TextLayout& layout, std::size_t margin);

}  // namespace structpca
