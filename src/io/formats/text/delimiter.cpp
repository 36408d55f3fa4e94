#include <algorithm>
#include <array>

#include "io/formats/text/text_layout.hpp"

namespace structpca {
namespace {

/// Whether the cells are labels and then numbers, of which at most a quarter are spoilt.
bool looks_like_row(const Cells& cells, char delimiter) {
    std::size_t numbers = 0;
    std::size_t spoilt = 0;
    for (const Cell& cell : cells) {
        const CellKind kind = cell_kind(cell.text);
        // Cut at its commas, the row 120,5 200,3 would seem to hold the number 5 200.
        if (parse_decimal(cell.text) || (kind == CellKind::missing && !cell.text.empty()) ||
            ((delimiter != ',' || cell.quoted) && ungrouped(cell.text))) {
            ++numbers;
        } else if (kind == CellKind::decimal) {
            ++spoilt;
        }
    }
    return cells.size() > 1 && numbers > 0 && numbers >= 3 * spoilt;
}

}  // namespace

char infer_delimiter(const std::vector<Line>& lines) {
    // In order of preference: a label may hold spaces, and a number a comma.
    constexpr std::array delimiters{'\t', ';', '|', ',', ' '};
    const std::vector<Line> sample = spaced_sample(lines, 25);
    std::array<std::ptrdiff_t, delimiters.size()> rows{};
    for (std::size_t i = 0; i < delimiters.size(); ++i) {
        rows[i] = std::count_if(sample.begin(), sample.end(), [&](const Line& line) {
            return looks_like_row(split_cells(line.text, delimiters[i], 100), delimiters[i]);
        });
    }
    const std::ptrdiff_t most = *std::max_element(rows.begin(), rows.end());
    for (std::size_t i = 0; i < delimiters.size(); ++i) {
        if (2 * rows[i] > most) {
            return delimiters[i];
        }
    }
    // No line reads as a row. The delimiter then only serves to name the first bad cell.
    const std::size_t found = sample.back().text.find_first_of("\t;|,");
    return found == std::string_view::npos ? ' ' : sample.back().text[found];
}

}  // namespace structpca
