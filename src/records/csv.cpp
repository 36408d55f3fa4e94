#include "records/csv.hpp"

#include <fmt/format.h>
#include <regex.h>

#include <algorithm>
#include <iterator>
#include <stdexcept>
#include <utility>

namespace structpca {
namespace {

/// A POSIX extended expression that ignores case. std::regex takes five seconds to build.
class Pattern {
  public:
    explicit Pattern(const char* text) {
        if (regcomp(&compiled_, text, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0) {
            throw std::runtime_error(fmt::format("cannot compile the pattern {}", text));
        }
    }
    Pattern(const Pattern&) = delete;
    Pattern& operator=(const Pattern&) = delete;
    ~Pattern() { regfree(&compiled_); }

    bool matches(const std::string& text) const {
        return regexec(&compiled_, text.c_str(), 0, nullptr, 0) == 0;
    }

  private:
    regex_t compiled_{};
};

/// Whether a spreadsheet would run the text as a formula, or change it into a number, a date or a
/// truth value that reads differently, as it does with 007 and MARCH1.
bool spreadsheet_would_convert(const std::string& label) {
    const std::size_t first = label.find_first_not_of(" \t\r\n");
    if (first != std::string::npos &&
        std::string_view("=+-@'").find(label[first]) != std::string::npos) {
        return true;
    }
    static const Pattern plain_integer("^(0|[1-9][0-9]{0,10})$");
    static const Pattern convertible(
        "^[[:space:]]*(true|false|[($.]?[0-9][-+0-9.,:/ e%)]*([ap]m)?|[-0-9./ ]*"
        "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
        "(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?[-0-9.,/ ]*)[[:space:]]*$");
    // A number or a date is short, and this bounds the matcher's work.
    const std::string start = label.substr(0, 100);
    return !plain_integer.matches(start) && convertible.matches(start);
}

}  // namespace

std::string csv_label(const std::string& label) {
    std::string field = spreadsheet_would_convert(label) ? "\"'" : "\"";
    for (const char character : label) {
        field.append(character == '"' ? 2 : 1, character);
    }
    return field + '"';
}

void store_table(const Destination& output, std::string csv) {
    if (output.format == OutputFormat::tsv) {
        bool quoted = false;
        for (char& character : csv) {
            quoted = quoted != (character == '"');
            character = character == ',' && !quoted ? '\t' : character;
        }
    }
    // Without a byte-order mark, Excel reads UTF-8 as the local code page.
    if (std::any_of(csv.begin(), csv.end(), [](unsigned char c) { return c >= 128; })) {
        csv.insert(0, "\xEF\xBB\xBF");
    }
    output.files.write({text_writer(std::move(csv))});
}

std::string csv_of(const Table& table) {
    const bool labelled = !table.row_labels.empty();
    std::string text = labelled ? "label" : "row";
    for (const TextColumn& column : table.text_columns) {
        text += ',' + csv_label(column.name);
    }
    for (const std::string& name : table.column_labels) {
        text += ',' + name;
    }
    for (Index row = 0; row < table.values.rows(); ++row) {
        text += '\n' + (labelled ? csv_label(table.row_labels[row]) : std::to_string(row));
        for (const TextColumn& column : table.text_columns) {
            text += ',' + csv_label(column.cells[row]);
        }
        for (const double value : table.values.row(row)) {
            fmt::format_to(std::back_inserter(text), ",{}", value);
        }
    }
    return text + '\n';
}

}  // namespace structpca
