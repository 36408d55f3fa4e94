#ifdef STRUCTPCA_HAS_XLSX

#include "io/formats/containers/sheet_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <utility>

#include "io/formats/text/cells.hpp"

namespace structpca {
namespace {

/// The formats that have a number and no code. Those from 27 on, but 45 to 47, are Asian.
NumberStyle built_in_style(std::uint64_t format) {
    const auto among = [&](std::uint64_t first, std::uint64_t last) {
        return format >= first && format <= last;
    };
    if (among(18, 21) || among(45, 47)) {
        return NumberStyle::time;
    }
    return among(14, 22) || among(27, 36) || among(50, 58) || among(71, 81) ? NumberStyle::date
                                                                            : NumberStyle::plain;
}

/// From a code such as `d-mmm-yy`, `[h]:mm` or `[Red]0.0 "days"`.
NumberStyle style_of_code(const std::string& code) {
    std::string letters;
    for (std::size_t at = 0; at < code.size(); ++at) {
        const char c = code[at];
        if (c == '\\' || c == '_' || c == '*') {
            ++at;
        } else if (c == '"' ||
                   (c == '[' &&
                    code[std::min(code.find_first_not_of("hms", at + 1), code.size())] != ']')) {
            at = std::min(code.find(c == '"' ? '"' : ']', at + 1), code.size());
        } else {
            letters += c;
        }
    }
    const auto has = [&](const char* any) {
        return letters.find_first_of(any) != std::string::npos;
    };
    if (has("hs") && !has("yd")) {
        return NumberStyle::time;
    }
    return has("ymd") ? NumberStyle::date : NumberStyle::plain;
}

/// Takes a character off the front. One that XML cannot hold is stored as in _x000D_.
char take_character(std::string_view& text) {
    unsigned code = 0;
    const bool escaped = text.size() >= 7 && text.starts_with("_x00") && text[6] == '_' &&
                         std::from_chars(&text[4], &text[6], code, 16).ptr == &text[6] &&
                         code < 128;
    const char character = escaped ? static_cast<char>(code) : text[0];
    text.remove_prefix(escaped ? 7 : 1);
    return character;
}

std::string clock_time(std::int64_t milliseconds) {
    const std::int64_t seconds = milliseconds / 1000;
    return fmt::format("{:02}:{:02}:{:02}{}", seconds / 3600, seconds / 60 % 60, seconds % 60,
                       milliseconds % 1000 == 0 ? "" : fmt::format(".{:03}", milliseconds % 1000));
}

}  // namespace

void RichText::open(const XmlTag& tag) {
    in_run_ = tag.name == "t" && tag.parent != "rPh";
}

void RichText::close(std::string_view /*name*/, std::string_view text) {
    if (std::exchange(in_run_, false)) {
        text_ += text;
    }
}

std::string RichText::take() {
    return text_cell(std::exchange(text_, {}));
}

void SharedStrings::close(std::string_view name, std::string_view text) {
    RichText::close(name, text);
    if (name == "si") {
        cells.push_back(take());
    }
}

void CellStyles::open(const XmlTag& tag) {
    const std::uint64_t format = parse_count(tag["numFmtId"]).value_or(0);
    if (tag.name == "numFmt" && tag.parent == "numFmts") {
        custom_[format] = style_of_code(lower_ascii(tag["formatCode"]));
    } else if (tag.name == "xf" && tag.parent == "cellXfs") {
        numbered.push_back(custom_.contains(format) ? custom_[format] : built_in_style(format));
    }
}

std::string text_cell(std::string_view stored) {
    std::string line;
    while (!stored.empty()) {
        const char c = take_character(stored);
        if (static_cast<unsigned char>(c) >= ' ') {
            if (c == '"') {
                line += line.ends_with('\\') ? '\\' : '"';
            }
            line += c;
        } else if (!line.ends_with(' ')) {
            line += ' ';
        }
    }
    const std::string_view text = trim_blanks(line);
    // Quotes would make a row of a comment.
    if (text.find_first_of(text.starts_with('#') ? "\"" : "\" ,;|") == std::string_view::npos) {
        return std::string(text);
    }
    return fmt::format("\"{}{}\"", text, text.ends_with('\\') ? " " : "");
}

std::string number_cell(double value, NumberStyle style, bool days_from_1904) {
    if (style == NumberStyle::plain) {
        return fmt::to_string(value);
    }
    constexpr double days_to_year_10000 = 2'958'466;
    if (value < 0 || value >= days_to_year_10000) {
        return fmt::format("day_{}", value);
    }
    constexpr std::int64_t day_length = 86'400'000;
    const std::int64_t milliseconds = std::llround(value * day_length);
    if (style == NumberStyle::time) {
        return clock_time(milliseconds);
    }
    // Spreadsheets count a 29 February 1900, their day 60, which never was.
    const std::int64_t day_of_1970 = days_from_1904 ? 24'107 : (value < 60 ? 25'568 : 25'569);
    const std::chrono::year_month_day date(
        std::chrono::sys_days(std::chrono::days(milliseconds / day_length - day_of_1970)));
    const std::int64_t time = milliseconds % day_length;
    return fmt::format("{}-{:02}-{:02}{}", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                       time == 0 ? "" : fmt::format("T{}", clock_time(time)));
}

}  // namespace structpca

#endif
