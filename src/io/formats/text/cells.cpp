#include "io/formats/text/cells.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace structpca {
namespace {

bool is_blank_character(char c) {
    return c == ' ' || c == '\t';
}

std::string substituted(std::string_view text, std::string_view from, std::string_view to) {
    std::string result;
    for (std::size_t at = 0; (at = text.find(from)) != std::string_view::npos;) {
        result.append(text.substr(0, at)).append(to);
        text.remove_prefix(at + from.size());
    }
    return result.append(text);
}

/// The place of the quote that closes the one at `open`, which a delimiter or the end must follow.
std::size_t closing_quote(std::string_view line, std::size_t open, char delimiter) {
    for (std::size_t i = open + 1; i < line.size(); ++i) {
        if (line[i] != '"') {
            continue;
        }
        if (i + 1 < line.size() && line[i + 1] == '"' && line[i - 1] != '\\') {
            ++i;
            continue;
        }
        const std::size_t after = line.find_first_not_of(' ', i + 1);
        if (after == std::string_view::npos || line[after] == delimiter ||
            (delimiter == ' ' && is_blank_character(line[i + 1]) && line[i - 1] != '\\')) {
            return i;
        }
    }
    return std::string_view::npos;
}

/// The same before the delimiter is known, and a few lines on at most, so that a stray quote does
/// not swallow the rows below it.
std::size_t end_of_quoted_cell(std::string_view text, std::size_t open) {
    constexpr std::string_view borders = "\t;|, \n";
    constexpr int most_breaks = 8;
    if (open > 0 && borders.find(text[open - 1]) == std::string_view::npos) {
        return std::string_view::npos;
    }
    int breaks = 0;
    for (std::size_t i = open + 1; i < text.size() && breaks <= most_breaks; ++i) {
        breaks += text[i] == '\n' ? 1 : 0;
        if (text[i] != '"' || text[i - 1] == '\\') {
            continue;
        }
        if (i + 1 == text.size() || borders.find(text[i + 1]) != std::string_view::npos) {
            return i;
        }
        if (text[++i] != '"') {
            break;
        }
    }
    return std::string_view::npos;
}

/// As in 31.12.2020. Grouped thousands have three digits between their points.
bool is_dotted_date(std::string_view figures) {
    const std::size_t first = figures.find('.');
    const std::size_t last = figures.rfind('.');
    return figures.size() >= 6 && first > 0 && last > first + 1 && last <= first + 3 &&
           last + 1 < figures.size() && figures.find_first_of(",' ") == std::string_view::npos;
}

/// The value, if all of `text` is a number as C writes it.
std::optional<double> parse_c_number(std::string_view text) {
    double value = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (stop != end || error == std::errc::invalid_argument) {
        return std::nullopt;
    }
    if (error == std::errc::result_out_of_range) {
        const bool tiny = text.find('-', 1) != std::string_view::npos;
        return tiny ? 0 : std::numeric_limits<double>::infinity();
    }
    return value;
}

bool marks_missing(std::string_view text) {
    static constexpr std::array<std::string_view, 23> markers{
        "",        "na",     "n/a",     "<na>",  "nan",   "-nan",   "null",    "none",
        "missing", "inf",    "-inf",    "+inf",  ".",     "?",      "-",       "#n/a",
        "#div/0!", "#name?", "#value!", "#num!", "#ref!", "#null!", "infinity"};
    return std::find(markers.begin(), markers.end(), lower_ascii(text)) != markers.end();
}

}  // namespace

std::optional<Line> LineReader::next() {
    while (!rest_.empty()) {
        const Line line{++number_, rest_.substr(0, rest_.find('\n'))};
        rest_.remove_prefix(std::min(line.text.size() + 1, rest_.size()));
        if (line.text.find_first_not_of(" \x1A") != std::string_view::npos) {  // 1A ends DOS files.
            return line;
        }
    }
    return std::nullopt;
}

std::optional<Line> LineReader::next_record() {
    std::optional<Line> line = next();
    if (!line || is_comment(line->text)) {
        return line;
    }
    const std::string_view text(line->text.data(), rest_.data() + rest_.size());
    for (std::size_t open = 0; (open = line->text.find('"', open)) != std::string_view::npos;) {
        const std::size_t close = end_of_quoted_cell(text, open);
        if (close != std::string_view::npos && close > line->text.size()) {
            const std::size_t end = std::min(text.find('\n', close), text.size());
            number_ += std::count(text.begin() + line->text.size(), text.begin() + end, '\n');
            line->text = text.substr(0, end);
            rest_ = text.substr(std::min(end + 1, text.size()));
        }
        open = (close == std::string_view::npos ? open : close) + 1;
    }
    return line;
}

std::optional<Line> unended_line(std::string_view text, std::size_t lines) {
    if (text.empty() || text.ends_with('\n')) {
        return std::nullopt;
    }
    return Line{lines, text.substr(text.rfind('\n') + 1)};
}

bool is_comment(std::string_view line) {
    const std::string_view text = trim_blanks(line);
    return text.starts_with('%') ||
           (text.starts_with('#') && !marks_missing(text.substr(0, text.find_first_of(" \t,;|"))));
}

Cells split_cells(std::string_view line, char delimiter, std::size_t most) {
    Cells cells;
    split_cells(line, delimiter, cells, most);
    return cells;
}

std::size_t split_cells(std::string_view line, char delimiter, Cells& cells, std::size_t most) {
    const auto delimits = [delimiter](char c) {
        return c == delimiter || (delimiter == ' ' && c == '\t');
    };
    cells.clear();
    std::size_t filled = 0;
    for (std::size_t at = 0; at < line.size() && cells.size() < most; ++at) {
        while (at < line.size() && (line[at] == ' ' || (delimiter == ' ' && line[at] == '\t'))) {
            ++at;
        }
        const std::size_t start = at;
        const bool opens = at < line.size() && line[at] == '"';
        const std::size_t close =
            opens ? closing_quote(line, at, delimiter) : std::string_view::npos;
        const bool quoted = close != std::string_view::npos;
        at =
            std::find_if(line.begin() + (quoted ? close : at), line.end(), delimits) - line.begin();
        cells.push_back({trim_blanks(quoted ? line.substr(start + 1, close - start - 1)
                                            : line.substr(start, at - start)),
                         quoted});
        filled = cells.back().text.empty() ? filled : cells.size();
    }
    const std::size_t count =
        cells.size() + (delimiter != ' ' && line.ends_with(delimiter) ? 1 : 0);
    cells.resize(filled);
    return count;
}

std::string cell_label(const Cell& cell) {
    if (!cell.quoted) {
        return std::string(cell.text);
    }
    // CSV doubles a quote, and R's write.table puts a backslash before it.
    return substituted(substituted(cell.text, R"(\")", R"("")"), R"("")", R"(")");
}

CellKind cell_kind(std::string_view text) {
    if (marks_missing(text)) {
        return CellKind::missing;
    }
    const std::string_view digits = text.substr(text[0] == '-' || text[0] == '+' ? 1 : 0);
    if (!digits.empty() && digits.find_first_not_of("0123456789") == std::string_view::npos) {
        return CellKind::integer;
    }
    // Grouped digits, or numbers cut at the wrong delimiter, must not pass for a label.
    const std::string run = substituted(digits, " -", " ");
    const bool figures = run.find_first_not_of("0123456789.,' ") == std::string::npos &&
                         run.find_first_of("0123456789") != std::string::npos;
    return (figures && !is_dotted_date(run)) || parse_decimal(text) || ungrouped(text)
               ? CellKind::decimal
               : CellKind::word;
}

std::string_view trim_blanks(std::string_view text) {
    constexpr std::string_view no_break_space = "\xC2\xA0";
    while (!text.empty() &&
           (is_blank_character(text.front()) || text.starts_with(no_break_space))) {
        text.remove_prefix(is_blank_character(text.front()) ? 1 : 2);
    }
    while (!text.empty() && (is_blank_character(text.back()) || text.ends_with(no_break_space))) {
        text.remove_suffix(is_blank_character(text.back()) ? 1 : 2);
    }
    return text;
}

std::string lower_ascii(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) {
        c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
    return lower;
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
    std::uint64_t count = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, count);
    return error == std::errc() && stop == end ? std::optional(count) : std::nullopt;
}

std::optional<std::string> ungrouped(std::string_view text) {
    if (text.size() < 5 || text.back() < '0' || text.back() > '9') {
        return std::nullopt;
    }
    std::string plain = substituted(text, "\u2212", "-");
    for (const std::string_view space : {"\u00A0", "\u202F", "\u2009"}) {
        plain = substituted(plain, space, " ");
    }
    const std::size_t first = plain.starts_with('-') ? 1 : 0;
    const std::size_t end = std::min(plain.find_first_of(".,"), plain.size());
    bool groups = end >= first + 5 && (end - first) % 4 != 0 && plain[first] != '0';
    for (std::size_t at = first; groups && at < plain.size(); ++at) {
        groups =
            at == end || (at < end && (end - at) % 4 == 0 ? plain[at] == ' '
                                                          : plain[at] >= '0' && plain[at] <= '9');
    }
    std::erase(plain, ' ');
    return groups ? std::optional(plain) : std::nullopt;
}

std::optional<double> parse_decimal(std::string_view text) {
    if (const auto value = parse_c_number(text)) {
        return value;
    }
    if (text.starts_with(',') || text.ends_with(',')) {
        return std::nullopt;
    }
    text.remove_prefix(text.starts_with('+') && !text.starts_with("+-") ? 1 : 0);
    std::string plain = substituted(text, "\u2212", "-");
    std::replace(plain.begin(), plain.end(), ',', '.');
    // Without a point, 1D5 is more likely a name than a Fortran number.
    if (const std::size_t d = plain.find_first_of("dD", plain.find('.')); d != std::string::npos) {
        plain[d] = 'e';
    }
    return parse_c_number(plain);
}

}  // namespace structpca
