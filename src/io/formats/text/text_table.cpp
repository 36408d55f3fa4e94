#include <fmt/format.h>

#include <algorithm>

#include "io/formats/choices/odd_values.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/pairs/pairs.hpp"
#include "io/formats/text/label_clues.hpp"
#include "io/formats/text/number_reader.hpp"
#include "io/formats/text/text_layout.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

constexpr std::string_view word_advice =
    " (--missing-code names another mark; --drop-columns or --label-columns sets a column aside)";

void note_tallies(const Source& source, std::size_t count, std::string_view noun, Contents& table) {
    if (count > 0) {
        table.notes.push_back(source.note(fmt::format(
            "left out {} such as __no_feature or N_unmapped, which tally the reads of no gene",
            counted(static_cast<std::int64_t>(count), noun))));
    }
}

/// The columns of values that the user has not ruled out.
std::vector<std::size_t> columns_to_read(const Source& source, const TextLayout& layout,
                                         Contents& table) {
    std::vector<std::size_t> columns = layout.value_columns();
    const std::vector<bool> chosen = layout.chosen(source);
    std::erase_if(columns, [&](std::size_t column) { return !chosen[column]; });
    if (source.read_as(Purpose::samples)) {
        const auto is_tally = [&](std::size_t at) {
            return names_a_tally(layout.heading(at).text);
        };
        note_tallies(source, std::erase_if(columns, is_tally), "column", table);
    }
    if (columns.empty()) {
        source.refuse("no column of numbers is left to read");
    }
    return columns;
}

void read_text_rows(const Source& source, const TextLayout& layout,
                    const std::vector<std::size_t>& columns, const std::optional<Line>& unended,
                    Contents& table) {
    Matrix& values =
        table.values.emplace<Matrix>(source.allocate(layout.rows.size(), columns.size()));
    for (const std::size_t column : layout.text_columns) {
        table.text_columns.push_back({cell_label(layout.heading(column)), {}});
    }
    NumberReader numbers(source, layout.delimiter == ';' ? ',' : '.', word_advice);
    Cells cells;
    Index row = 0;
    for (const Line& line : layout.rows) {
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
            const Cell& label = cells[*layout.label_column];
            if (source.read_as(Purpose::samples) && names_a_tally(label.text)) {
                continue;
            }
            table.row_labels.push_back(cell_label(label));
        }
        for (std::size_t i = 0; i < layout.text_columns.size(); ++i) {
            table.text_columns[i].cells.push_back(cell_label(cells[layout.text_columns[i]]));
        }
        for (std::size_t i = 0; i < columns.size(); ++i) {
            values(row, i) = numbers.read(cells[columns[i]].text, line.number, columns[i] + 1);
        }
        ++row;
    }
    if (row == 0) {
        source.refuse("every row is a tally of the reads of no gene");
    }
    note_tallies(source, values.rows() - row, "row", table);
    values.conservativeResize(row, Eigen::NoChange);
    numbers.finish(unended, layout.stated, table);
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

/// A spreadsheet's closing row of totals would be the table's first component. Returns whether it
/// was left out.
bool settle_total_row(const Source& source, const Line& line, Contents& table) {
    if (table.row_labels.empty() || !names_a_total({table.row_labels.back()})) {
        return false;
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
    return drop;
}

/// Doubts a first row or column that was taken for values, by what that makes of the table.
void doubt_edges(const Source& source, const TextLayout& layout, std::size_t first_column,
                 Contents& table) {
    const Matrix& values = std::get<Matrix>(table.values);
    if (layout.top_is_assumed && first_row_stands_out(values)) {
        table.notes.push_back(source.note(
            layout.rows[0].number,
            "this row is so unlike the others that it alone makes a component; if it is the "
            "header, add --header yes"));
    }
    const Cell name = layout.heading(first_column);
    const auto first = values.col(0).array();
    if (layout.side_is_assumed && first_column == layout.first_value &&
        (first == first.round()).all() &&
        ((names_a_coordinate(name) && values.cols() >= 8) || first_column_stands_out(values))) {
        table.notes.push_back(source.note(
            fmt::format("{} is unlike the others, and was read as values; if it holds labels, add "
                        "--label-columns {}",
                        layout.name_columns({first_column}), first_column + 1)));
    }
}

std::string describe_layout(const TextLayout& layout, const std::vector<std::size_t>& columns) {
    return fmt::format(
        "{}; {}{}; values on lines {} to {}, in columns {} to {}",
        layout.header.empty() ? "no header" : fmt::format("header on line {}", layout.header_line),
        layout.label_column ? "labels in " + layout.name_columns({*layout.label_column})
                            : "no label column",
        layout.text_columns.empty() ? "" : ", and also " + layout.name_columns(layout.text_columns),
        layout.rows.front().number, layout.rows.back().number, columns.front() + 1,
        columns.back() + 1);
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
    const Request& request = source.request();
    std::optional<TextLayout> layout = stated_layout(source, lines);
    if (layout && request.states_layout()) {
        table.notes.push_back(source.note(layout_is_fixed));
    }
    if (!layout && source.read_as(Purpose::pairwise) && !request.states_layout() &&
        !request.chooses_columns() && read_shaped_rows(source, lines, unended, table)) {
        return table;
    }
    if (layout) {
        layout->stated = true;
    } else {
        layout = infer_layout(source, std::move(lines));
    }
    table.notes.insert(table.notes.end(), layout->notes.begin(), layout->notes.end());
    const std::vector<std::size_t> columns = columns_to_read(source, *layout, table);
    read_text_rows(source, *layout, columns, unended, table);
    if (settle_total_row(source, layout->rows.back(), table)) {
        layout->rows.pop_back();
    }
    if (source.read_as(Purpose::samples)) {
        doubt_edges(source, *layout, columns[0], table);
    }
    table.layout = describe_layout(*layout, columns);
    for (const TextColumn& column : table.text_columns) {
        if (names_a_family({column.name})) {
            table.row_families = column.cells;
        }
    }
    return table;
}

}  // namespace structpca
