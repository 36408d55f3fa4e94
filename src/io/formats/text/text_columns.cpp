// The columns of text beside a table's numbers, and which of them labels the rows.

#include <fmt/format.h>

#include <algorithm>

#include "io/formats/text/label_clues.hpp"
#include "io/formats/text/layout_draft.hpp"

namespace structpca {
namespace {

/// As a spreadsheet shows 12.5%, $3.20 or (4.1). Such a column is refused, not set aside as text.
bool is_decorated_number(std::string_view text) {
    std::string bare(text);
    for (const std::string_view sign : {"%", "$", "\u20AC", "\u00A3", "(", ")"}) {
        if (const std::size_t at = bare.find(sign); at != std::string::npos) {
            bare.erase(at, sign.size());
        }
    }
    const CellKind kind = cell_kind(trim_blanks(bare));
    return kind == CellKind::integer || kind == CellKind::decimal;
}

/// For each column, whether most of what it holds is words, in a sample of the rows.
std::vector<bool> columns_of_words(const Request& request, const TextLayout& layout) {
    std::vector<int> balance(layout.width);
    const std::size_t rows = std::max<std::size_t>(25, 1'000'000 / layout.width);
    for (const Line& line : spaced_sample(layout.rows, rows)) {
        const Cells cells = split_cells(line.text, layout.delimiter, layout.width);
        for (std::size_t column = 0; column < cells.size(); ++column) {
            const std::string_view text = cells[column].text;
            if (parse_decimal(text)) {
                --balance[column];
            } else if (cell_kind(text) == CellKind::word && !request.is_missing_code(text)) {
                balance[column] += is_decorated_number(text) ? -1 : 1;
            }
        }
    }
    std::vector<bool> words(layout.width);
    std::transform(balance.begin(), balance.end(), words.begin(), [](int b) { return b > 0; });
    return words;
}

/// A family's and a person's number may stand before a square, whose header lists the people.
void find_labels_before_square(TextLayout& layout) {
    for (std::size_t place = layout.first_value; place < std::min<std::size_t>(3, layout.width - 1);
         ++place) {
        const Cells names = layout.column(place);
        const auto count = std::ssize(names);
        const bool as_header =
            layout.width == place + 1 + names.size() && std::ssize(layout.header) >= count &&
            same_cells(names, Cells(layout.header.end() - count, layout.header.end()));
        if (as_header || mostly_words(names)) {
            layout.first_value = place + 1;
        }
    }
}

/// The first column that tells the rows apart, and one of words before one of numbers.
std::size_t choose_label_column(const TextLayout& layout, const std::vector<std::size_t>& texts) {
    std::optional<std::size_t> of_numbers;
    for (const std::size_t column : texts) {
        const Cells cells = layout.column(column);
        if (column < layout.label_column.value_or(0) || names_a_family(layout.heading(column)) ||
            !all_distinct(cells)) {
            continue;
        }
        if (mostly_words(cells)) {
            return column;
        }
        of_numbers = of_numbers.value_or(column);
    }
    return of_numbers.value_or(layout.label_column.value_or(texts[0]));
}

}  // namespace

void find_text_columns(const Source& source, TextLayout& layout, std::size_t margin) {
    const bool guesses = !source.request().label_columns;
    const std::size_t known = std::max(layout.first_value, margin + 1);
    if (guesses && source.read_as(Purpose::pairwise)) {
        find_labels_before_square(layout);
    }
    const std::vector<bool> words = columns_of_words(source.request(), layout);
    std::vector<std::size_t> texts;
    for (std::size_t column = margin; column < layout.width; ++column) {
        const bool leading = guesses && column == margin + texts.size() && column < margin + 3;
        if (column < layout.first_value || words[column] ||
            (leading && source.read_as(Purpose::samples) &&
             names_a_sample(layout.heading(column)))) {
            texts.push_back(column);
        }
    }
    if (margin + texts.size() == layout.width) {
        source.refuse("every column holds text, and none holds numbers");
    }
    const std::vector<bool> kept = layout.chosen(source, true);
    std::erase_if(texts, [&](std::size_t column) { return !kept[column]; });
    if (layout.label_column && !kept[*layout.label_column]) {
        layout.label_column.reset();
    }
    if (texts.empty()) {
        return;
    }
    if (texts.back() >= known && source.request().columns.empty()) {
        const std::vector<std::size_t> later(std::ranges::lower_bound(texts, known), texts.end());
        layout.notes.push_back(
            source.note(fmt::format("took {} for labels, not values", layout.name_columns(later))));
    }
    layout.label_column = choose_label_column(layout, texts);
    std::erase(texts, *layout.label_column);
    layout.text_columns = std::move(texts);
}

}  // namespace structpca
