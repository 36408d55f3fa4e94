#pragma once

// Text as lines and cells, and what a cell looks like.

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace structpca {

struct Line {
    std::size_t number;  ///< From 1.
    std::string_view text;
};

/// Hands out the lines of a text that hold more than blanks.
class LineReader {
  public:
    /// The text follows `passed` lines of its file.
    explicit LineReader(std::string_view text, std::size_t passed = 0)
        : rest_(text), number_(passed) {}

    std::optional<Line> next();

    /// The same, but a cell in double quotes may hold line breaks.
    std::optional<Line> next_record();

    std::size_t passed() const { return number_; }

  private:
    std::string_view rest_;
    std::size_t number_;
};

/// The last line of a text of so many, if no line end follows it.
std::optional<Line> unended_line(std::string_view text, std::size_t lines);

/// Whether a line starts with # or %, and not as a spreadsheet's error, such as #N/A, does.
bool is_comment(std::string_view line);

struct Cell {
    std::string_view text;  ///< Without the blanks and quotes around it.
    bool quoted = false;
};

using Cells = std::vector<Cell>;

/// The first `most` cells of a line, less the empty ones at its end. The delimiter ' ' stands for
/// any run of blanks. A cell in double quotes may hold the delimiter.
Cells split_cells(std::string_view line, char delimiter,
                  std::size_t most = std::numeric_limits<std::size_t>::max());

/// The same into `cells`, whose storage is reused. Returns the count with the empty ones.
std::size_t split_cells(std::string_view line, char delimiter, Cells& cells,
                        std::size_t most = std::numeric_limits<std::size_t>::max());

/// A cell's text with its inner quotes unescaped.
std::string cell_label(const Cell& cell);

enum class CellKind {
    missing,  ///< Empty, NA, NaN, Inf, #DIV/0! and the like.
    integer,  ///< Digits alone, perhaps signed.
    decimal,  ///< Any other number, also a malformed one such as 1.234,5.
    word,
};

CellKind cell_kind(std::string_view text);

std::string_view trim_blanks(std::string_view text);
std::string lower_ascii(std::string_view text);
std::optional<std::uint64_t> parse_count(std::string_view text);

/// For a number whose thousands are set off by spaces, as in 1 500,68: its text without them.
std::optional<std::string> ungrouped(std::string_view text);

/// A number with a decimal point or comma, perhaps with Fortran's exponent or a typographic minus.
/// One too large for a double is infinite.
std::optional<double> parse_decimal(std::string_view text);

}  // namespace structpca
