#pragma once

#include "io/formats/text/text_layout.hpp"

// The steps of `infer_layout`, which narrow the lines of a text down to its rows.

namespace structpca {

/// A layout while it is being found.
struct LayoutDraft {
    const Source& source;
    TextLayout layout{};
    std::vector<Line> comments{};
    std::vector<Line> preamble{};  ///< Titles and headers.
    std::size_t margin = 0;        ///< Empty columns to the left of the table.
    Cells body{};                  ///< Some cells from outside the first row and column.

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
};

/// Finds the header, and the leading columns that label the rows.
void find_labels(LayoutDraft& draft);

/// For a table that may lack values: finds the columns of text that do not lead the rows, and
/// chooses the row labels. `margin` empty columns precede the table.
void find_text_columns(const Source& source, TextLayout& layout, std::size_t margin);

}  // namespace structpca
