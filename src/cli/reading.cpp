#include "cli/reading.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/formats/source.hpp"
#include "io/formats/text/cells.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

std::string fact_line(std::string_view name, const std::string& text) {
    return fmt::format("{:<15}{}\n", name, text);
}

/// The items of a list with commas. One that holds a comma stands in double quotes.
std::vector<std::string> listed_items(const CommandLine& line, const std::string& option) {
    std::vector<std::string> items;
    if (const auto text = line.text(option)) {
        std::ranges::transform(split_cells(*text, ','), std::back_inserter(items), cell_label);
        if (items.empty() || std::ranges::count(items, "") > 0) {
            throw InputError(fmt::format("--{} has an empty item", option));
        }
    }
    return items;
}

HeaderRule header_rule(const CommandLine& line) {
    using Kind = HeaderRule::Kind;
    const std::optional<std::string> text = line.text("header");
    if (!text || *text == "yes" || *text == "no") {
        return {!text ? Kind::guessed : *text == "yes" ? Kind::first : Kind::none};
    }
    const std::uint64_t number = parse_count(*text).value_or(0);
    if (number == 0) {
        throw InputError(fmt::format("--header {} is none of yes, no and a line's number from 1",
                                     in_quotes(*text)));
    }
    return {Kind::line, number};
}

}  // namespace

std::vector<Option> reading_options() {
    return {{"header", "WHICH", "yes, no or a line's number: where a text table names its columns"},
            {"label-columns", "N", "so many leading columns of a text table hold no values"},
            {"missing-code", "LIST", "what else marks a missing value, such as 9, -999 or ND"},
            {"columns", "LIST",
             "read only these columns of the file: names, patterns such as 'LFQ*', numbers, or "
             "ranges such as 7-26"},
            {"drop-columns", "LIST", "leave out these columns of the file"}};
}

Request reading_request(const CommandLine& line) {
    Request request;
    request.header = header_rule(line);
    request.label_columns = line.integer("label-columns", 0, 1'000'000);
    request.missing_codes = listed_items(line, "missing-code");
    request.columns = listed_items(line, "columns");
    request.dropped_columns = listed_items(line, "drop-columns");
    return request;
}

void print_fact(std::string_view name, const std::string& text) {
    fmt::print("{}", fact_line(name, text));
}

std::string understood(const TableFacts& table) {
    const auto span = [](const std::vector<std::string>& labels) {
        return labels.empty() ? "unnamed"
                              : in_quotes(labels.front()) + " to " + in_quotes(labels.back());
    };
    std::string text = table.layout.empty() ? "" : fact_line("layout", table.layout);
    if (!table.row_labels.empty() || !table.column_labels.empty()) {
        text += fact_line("labels", fmt::format("rows {}, columns {}", span(table.row_labels),
                                                span(table.column_labels)));
    }
    return text;
}

}  // namespace structpca
