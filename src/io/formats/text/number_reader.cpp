#include "io/formats/text/number_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/formats/text/cells.hpp"

namespace structpca {
namespace {

bool is_figure(char c) {
    return c >= '0' && c <= '9';
}

bool is_exponent_letter(char c) {
    return c == 'e' || c == 'E' || c == 'd' || c == 'D';
}

/// Whether the text has the form 1,234 or -123.456.
bool could_group_thousands(std::string_view text, std::size_t mark) {
    const std::size_t first = text.find_first_of("0123456789");
    return first < mark && mark - first <= 3 && text[first] != '0' && text.size() == mark + 4 &&
           std::all_of(text.begin() + mark + 1, text.end(), is_figure);
}

/// Most entries of the largest files are small counts, for which this is the quickest way.
std::optional<double> short_whole_number(std::string_view text) {
    if (text.empty() || text.size() > 9) {
        return std::nullopt;
    }
    int value = 0;
    for (const char c : text) {
        if (!is_figure(c)) {
            return std::nullopt;
        }
        value = 10 * value + (c - '0');
    }
    return value;
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): see `read_unusual`.
double NumberReader::read(std::string_view text, std::size_t line, std::size_t column) {
    const Place place{text, line, column};
    const std::optional<double> whole = short_whole_number(text);
    const std::optional<double> value = whole ? whole : parse_decimal(text);
    if (!value || !std::isfinite(*value)) {
        const double unusual = read_unusual(place);
        last_line_ = 0;
        return unusual;
    }
    const std::size_t mark =
        std::find_if(text.begin(), text.end(), [](char c) { return c == '.' || c == ','; }) -
        text.begin();
    if (mark < text.size()) {
        check_mark(place, mark);
    }
    if (*value != 0) {
        count_digits(text, mark);
    }
    last_line_ = line;
    last_column_ = column;
    last_length_ = text.size();
    last_tail_ = text.size() - mark;
    first_tail_ = count_++ == 0 ? last_tail_ : first_tail_;
    same_tail_ += last_tail_ == first_tail_ ? 1 : 0;
    return *value;
}

// NOLINTNEXTLINE(misc-no-recursion): once, as a number without its spaces is a usual one.
double NumberReader::read_unusual(const Place& place) {
    const std::optional<double> value = parse_decimal(place.text);
    const CellKind kind = cell_kind(place.text);
    if (source_.may_lack_values() && ((value ? std::isnan(*value) : kind == CellKind::missing) ||
                                      source_.request().is_missing_code(place.text))) {
        return std::numeric_limits<double>::quiet_NaN();
    }
    if (kind == CellKind::decimal && !value) {
        if (const auto plain = ungrouped(place.text)) {
            return read(*plain, place.line, place.column);
        }
        refuse(place, "write numbers with one decimal mark, and thousands with spaces or nothing");
    }
    refuse(place, source_.may_lack_values()
                      ? fmt::format("every entry must be a finite number, or NA if it is missing{}",
                                    kind == CellKind::word ? advice_ : "")
                      : "every entry must be a finite number");
}

void NumberReader::check_mark(const Place& place, std::size_t mark) {
    if (!first_marked_) {
        first_marked_text_ = place.text;
        first_marked_ = {first_marked_text_, place.line, place.column};
        mark_ = place.text[mark];
    } else if (place.text[mark] != mark_) {
        refuse(place, fmt::format("line {} has {}, and a file must keep to one decimal mark, with "
                                  "no thousands separators",
                                  first_marked_->line, in_quotes(first_marked_->text)));
    }
    mark_may_group_ = mark_may_group_ && could_group_thousands(place.text, mark);
}

void NumberReader::count_digits(std::string_view text, std::size_t mark) {
    int digits = 0;
    int power = 0;
    std::size_t at = 0;
    for (; at < text.size() && !is_exponent_letter(text[at]); ++at) {
        if (is_figure(text[at])) {
            digits += digits > 0 || text[at] != '0' ? 1 : 0;
            power -= at > mark ? 1 : 0;
        }
    }
    if (at < text.size()) {
        power +=
            static_cast<int>(std::clamp(parse_decimal(text.substr(at + 1)).value_or(0), -1e6, 1e6));
    }
    most_digits_ = std::max(most_digits_, digits);
    finest_power_ = std::min(finest_power_, power);
}

void NumberReader::finish(const std::optional<Line>& unended, bool program_format,
                          TableFacts& table) const {
    if (first_marked_ && mark_may_group_ && mark_ != usual_mark_) {
        refuse(*first_marked_, fmt::format("its '{}' could mark decimals or thousands; write "
                                           "decimals with '{}', and thousands with nothing",
                                           mark_, usual_mark_));
    }
    if (unended && unended->number == last_line_ &&
        (is_figure(unended->text.back()) || unended->text.back() == mark_)) {
        const Place last{unended->text.substr(unended->text.size() - last_length_), last_line_,
                         last_column_};
        if (count_ > 8 && same_tail_ == count_ - 1 && last_tail_ < first_tail_) {
            refuse(last, "the file is cut short, as every other number has more digits");
        }
        if (program_format) {
            table.notes.push_back(source_.note(
                last.line,
                fmt::format("the file stops without a line end; if it was cut short, its "
                            "last number {} is wrong",
                            in_quotes(last.text))));
        }
    }
    if (most_digits_ == 0) {
        return;
    }
    // The writer kept either so many digits or so many decimals: the sum covers both. One or two
    // digits mean round values rather than a coarse format, and nine may be single precision.
    table.relative_rounding = 0.5 * std::pow(10.0, 1 - std::max(most_digits_, 3));
    if (most_digits_ <= 9) {
        table.relative_rounding += 0x1p-24;
    }
    table.absolute_rounding = 0.5 * std::pow(10.0, finest_power_);
}

void NumberReader::refuse(const Place& place, std::string_view problem) const {
    source_.refuse(place.line,
                   fmt::format("column {} is {}; {}", place.column,
                               place.text.empty() ? "empty" : in_quotes(place.text), problem));
}

}  // namespace structpca
