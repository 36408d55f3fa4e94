// Tables that say where their header and their labels are.

#include <fmt/format.h>

#include <algorithm>

#include "io/formats/text/text_layout.hpp"

namespace structpca {
namespace {

/// The Broad Institute's GCT, in which GTEx comes: a version, a line of sizes, a header, the rows.
std::optional<TextLayout> gct_layout(const Source& source, const std::vector<Line>& lines) {
    if (lines.size() < 2) {
        return std::nullopt;
    }
    const Cells version = split_cells(lines[0].text, ' ');
    if (version.size() != 1 || (version[0].text != "#1.2" && version[0].text != "#1.3")) {
        return std::nullopt;
    }
    // Rows, columns, and in version 1.3 how many of each hold annotations. 1.2 has one such column.
    std::vector<std::uint64_t> sizes{0, 0, 1, 0};
    const Cells cells = split_cells(lines[1].text, ' ');
    for (std::size_t i = 0; i < (version[0].text == "#1.2" ? 2 : 4); ++i) {
        const auto size = i < cells.size() ? parse_count(cells[i].text) : std::nullopt;
        if (!size || *size >> 32 != 0) {
            source.refuse(lines[1].number,
                          "the second line of a GCT file must give its sizes, not " +
                              in_quotes(lines[1].text));
        }
        sizes[i] = *size;
    }
    const std::size_t first_row = std::min(3 + sizes[3], lines.size());
    if (const std::size_t rows = lines.size() - first_row; rows != sizes[0] || rows == 0) {
        source.refuse(lines.back().number,
                      fmt::format("the file {} after {} rows, and line {} announces {}",
                                  rows < sizes[0] ? "is cut short" : "ends", rows, lines[1].number,
                                  sizes[0]));
    }
    TextLayout layout;
    layout.delimiter = '\t';
    layout.label_column = 0;
    layout.first_value = 1 + sizes[2];
    layout.width = layout.first_value + sizes[1];
    layout.rows.assign(lines.begin() + static_cast<std::ptrdiff_t>(first_row), lines.end());
    layout.header = split_cells(lines[2].text, '\t');
    layout.header_line = lines[2].number;
    if (layout.header.size() != layout.width) {
        source.refuse(lines[2].number,
                      fmt::format("the header has {} cells, and line {} calls for {}",
                                  layout.header.size(), lines[1].number, layout.width));
    }
    return layout;
}

/// The Gene Expression Omnibus puts lines that start with ! before the table, and one after it.
std::optional<TextLayout> series_layout(const Source& source, const std::vector<Line>& lines) {
    const auto starting = [](std::string_view mark) {
        return [mark](const Line& line) { return line.text.starts_with(mark); };
    };
    if (lines.empty() || !starting("!")(lines[0])) {
        return std::nullopt;
    }
    const auto begin = std::ranges::find_if(lines, starting("!series_matrix_table_begin"));
    if (begin == lines.end()) {
        return std::nullopt;
    }
    const auto end = std::find_if(begin, lines.end(), starting("!series_matrix_table_end"));
    if (end == lines.end()) {
        source.refuse(lines.back().number,
                      "the file is cut short, as !series_matrix_table_end is missing");
    }
    if (end - begin < 3) {
        source.refuse(end->number,
                      "this series matrix has no values, as is usual for sequencing; take the "
                      "table of counts from the series' supplementary files");
    }
    TextLayout layout;
    layout.delimiter = '\t';
    layout.label_column = 0;
    layout.first_value = 1;
    layout.header = split_cells(begin[1].text, '\t');
    layout.header_line = begin[1].number;
    layout.width = layout.header.size();
    layout.rows.assign(begin + 2, end);
    if (layout.width < 2) {
        source.refuse(layout.header_line, "this header names no sample; tabs must part the names");
    }
    return layout;
}

}  // namespace

std::optional<TextLayout> stated_layout(const Source& source, const std::vector<Line>& lines) {
    std::optional<TextLayout> layout = gct_layout(source, lines);
    return layout ? layout : series_layout(source, lines);
}

}  // namespace structpca
