#include "cli/output_files.hpp"

#include <fmt/format.h>
#include <regex.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "support/version.hpp"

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

void add_record(Hdf5File& file, const Record& record) {
    for (const auto& [name, value] : record.attributes) {
        if (const auto* text = std::get_if<std::string>(&value)) {
            file.set_text(name, *text);
        } else if (const auto* number = std::get_if<double>(&value)) {
            file.set_number(name, *number);
        } else {
            file.set_integer(name, std::get<std::int64_t>(value));
        }
    }
    for (const auto& [name, length] : record.axes) {
        file.add_index_axis(name, length);
    }
    for (const auto& [name, axes, values] : record.datasets) {
        if (const auto* numbers = std::get_if<std::vector<double>>(&values)) {
            file.add_values(name, axes, *numbers);
        } else {
            file.add_strings(name, axes.at(0), std::get<std::vector<std::string>>(values));
        }
    }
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

void stamp_output(Hdf5File& file, const std::string& kind) {
    file.set_integer("format_version", 1);
    file.set_text("kind", kind);
    file.set_text("version", program_version());
    file.set_text("commit", program_commit());
}

void store_record(const Destination& output, const std::string& kind, const Record& record) {
    output.files.write({hdf5_writer([&](Hdf5File& file) {
        stamp_output(file, kind);
        add_record(file, record);
    })});
}

}  // namespace structpca
