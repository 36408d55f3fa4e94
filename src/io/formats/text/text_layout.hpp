#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/formats/source.hpp"
#include "io/formats/text/cells.hpp"

namespace structpca {

/// Where in a text the numbers and the labels are.
struct TextLayout {
    char delimiter = ' ';
    std::size_t width = 0;        ///< Cells in each row, the labels included.
    std::size_t first_value = 0;  ///< No column before this one holds values.
    std::optional<std::size_t> label_column;
    std::vector<std::size_t> text_columns;  ///< The others that hold no values, in order.
    std::vector<Line> rows;
    Cells header;  ///< The last cells name the last columns. Empty without a header.
    std::size_t header_line = 0;
    bool stated = false;  ///< By the file's format, so that nothing is guessed.
    std::vector<std::string> notes;

    /// Whether the first row, and the first column of values, are values only because nothing
    /// spoke against it. The values themselves may.
    bool top_is_assumed = false;
    bool side_is_assumed = false;

    /// A column of the table, from row `first` down.
    Cells column(std::size_t place, std::size_t first = 0) const;

    /// The header's cell above a column. R's header lacks the first.
    Cell heading(std::size_t place) const;

    std::vector<std::size_t> value_columns() const;

    /// Such as `columns "family", 3`.
    std::string name_columns(const std::vector<std::size_t>& columns) const;

    /// For each column, whether the user's request lets it stay. `but_dropped` heeds only the
    /// columns to drop, as labels do.
    std::vector<bool> chosen(const Source& source, bool but_dropped = false) const;
};

/// The layout of a file that states it: GCT 1.2 or 1.3, or a GEO series matrix.
std::optional<TextLayout> stated_layout(const Source& source, const std::vector<Line>& lines);

/// The layout of any other table, as its cells suggest it. docs/reference/matrix-formats.md has the
/// rules.
TextLayout infer_layout(const Source& source, std::vector<Line> lines);

/// The delimiter that cuts most of these lines into labels followed by numbers.
char infer_delimiter(const std::vector<Line>& lines);

/// Up to `most` items, evenly spaced and ending with the last.
template <class Item>
std::vector<Item> spaced_sample(const std::vector<Item>& items, std::size_t most) {
    const std::size_t count = std::min(most, items.size());
    std::vector<Item> sample;
    for (std::size_t i = 1; i <= count; ++i) {
        sample.push_back(items[i * items.size() / count - 1]);
    }
    return sample;
}

}  // namespace structpca
