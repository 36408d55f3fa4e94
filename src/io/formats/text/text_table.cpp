#include <fmt/format.h>

#include "io/formats/formats.hpp"
#include "io/formats/pairs/pairs.hpp"
#include "io/formats/text/label_clues.hpp"
#include "io/formats/text/number_reader.hpp"
#include "io/formats/text/text_layout.hpp"
#include "support/text.hpp"

namespace structpca {
namespace {

void read_text_rows(const Source& source, const TextLayout& layout,
                    const std::optional<Line>& unended, Contents& table) {
    const std::vector<std::size_t> columns = layout.value_columns();
    Matrix& values =
        table.values.emplace<Matrix>(source.allocate(layout.rows.size(), columns.size()));
    for (const std::size_t column : layout.text_columns) {
        table.text_columns.push_back({cell_label(layout.heading(column)), {}});
    }
    NumberReader numbers(source, layout.delimiter == ';' ? ',' : '.');
    Cells cells;
    for (std::size_t row = 0; row < layout.rows.size(); ++row) {
        const Line& line = layout.rows[row];
        const std::size_t with_empty = split_cells(line.text, layout.delimiter, cells);
        if (cells.size() > layout.width ||
            (source.may_lack_values() ? with_empty : cells.size()) < layout.width) {
            source.refuse(line.number,
                          fmt::format("this row ends at column {}, and the table at column {}; "
                                      "every row must be complete, and of the same length",
                                      cells.size(), layout.width));
        }
        cells.resize(layout.width);
        if (layout.label_column) {
            table.row_labels.push_back(cell_label(cells[*layout.label_column]));
        }
        for (std::size_t i = 0; i < layout.text_columns.size(); ++i) {
            table.text_columns[i].cells.push_back(cell_label(cells[layout.text_columns[i]]));
        }
        for (std::size_t i = 0; i < columns.size(); ++i) {
            values(row, i) = numbers.read(cells[columns[i]].text, line.number, columns[i] + 1);
        }
    }
    numbers.finish(unended, table);
    if (!layout.header.empty()) {
        for (const std::size_t column : columns) {
            table.column_labels.push_back(cell_label(layout.heading(column)));
        }
    }
}

/// Whether each entry of the last row is missing, or is the sum or the mean of those above it.
bool last_row_sums_up(const Matrix& values, double rounding) {
    for (Index column = 0; column < values.cols(); ++column) {
        const Eigen::ArrayXd cells = values.col(column).head(values.rows() - 1);
        const Eigen::ArrayXd present = cells.isNaN().select(0, cells);
        const auto count = static_cast<double>((!cells.isNaN()).count());
        const double last = values(values.rows() - 1, column);
        const double slack = 1e-6 * present.abs().sum() + (count + 1) * rounding;
        if (std::abs(last - present.sum()) > slack &&
            std::abs(count * last - present.sum()) > 2 * slack) {
            return false;
        }
    }
    return true;
}

/// A spreadsheet's closing row of totals would be the table's first component.
void settle_total_row(const Source& source, const Line& line, Contents& table) {
    if (table.row_labels.empty() || !names_a_total({table.row_labels.back()})) {
        return;
    }
    auto& values = std::get<Matrix>(table.values);
    const bool drop = source.may_lack_values() && values.rows() > 2 &&
                      last_row_sums_up(values, table.absolute_rounding);
    table.notes.push_back(source.note(
        line.number, fmt::format(fmt::runtime(drop ? "left out the row {}, which sums up the others"
                                                   : "read the row {} as data"),
                                 in_quotes(table.row_labels.back()))));
    if (drop) {
        values.conservativeResize(values.rows() - 1, Eigen::NoChange);
        table.row_labels.pop_back();
        for (TextColumn& column : table.text_columns) {
            column.cells.pop_back();
        }
    }
}

}  // namespace

Contents read_text_table(Source& source) {
    std::vector<std::string> notes;
    const std::string text = decode_text(source.read_rest(), source.path(), &notes);
    return read_table_text(source, text, std::move(notes));
}

Contents read_table_text(const Source& source, const std::string& text,
                         std::vector<std::string> notes) {
    Contents table;
    table.notes = std::move(notes);
    std::vector<Line> lines;
    LineReader reader(text);
    while (const auto line = reader.next_record()) {
        lines.push_back(*line);
    }
    const std::optional<Line> unended = unended_line(text, reader.passed());
    std::optional<TextLayout> layout = gct_layout(source, lines);
    if (!layout && source.read_as(Purpose::pairwise) &&
        read_shaped_rows(source, lines, unended, table)) {
        return table;
    }
    if (!layout) {
        layout = infer_layout(source, std::move(lines));
    }
    table.notes.insert(table.notes.end(), layout->notes.begin(), layout->notes.end());
    read_text_rows(source, *layout, unended, table);
    settle_total_row(source, layout->rows.back(), table);
    for (const TextColumn& column : table.text_columns) {
        if (names_a_family({column.name})) {
            table.row_families = column.cells;
        }
    }
    return table;
}

}  // namespace structpca
