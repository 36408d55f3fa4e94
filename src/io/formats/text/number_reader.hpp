#pragma once

#include <limits>
#include <optional>
#include <string_view>

#include "io/formats/source.hpp"
#include "io/formats/table.hpp"
#include "io/formats/text/cells.hpp"

namespace structpca {

/// Reads the numbers of one text file, and learns from them how that file writes numbers.
class NumberReader {
  public:
    /// `usual_mark` is the decimal mark that goes with the file's delimiter. `advice` ends the
    /// refusal of a word.
    NumberReader(const Source& source, char usual_mark, std::string_view advice = "")
        : source_(source), usual_mark_(usual_mark), advice_(advice) {}
    NumberReader(const NumberReader&) = delete;
    NumberReader& operator=(const NumberReader&) = delete;

    /// The finite number in a cell, or NaN for a missing one where the file may lack values.
    /// Anything else is refused. `column` counts from 1.
    double read(std::string_view text, std::size_t line, std::size_t column);

    /// Refuses what shows only in the whole: a doubtful decimal mark, or a last number cut short.
    /// Then sets the table's rounding. `unended` is the last line, if it lacks a line end. That
    /// gets a warning only in a `program_format`, whose writers end every line.
    void finish(const std::optional<Line>& unended, bool program_format, TableFacts& table) const;

  private:
    struct Place {
        std::string_view text;
        std::size_t line = 0;
        std::size_t column = 0;
    };

    [[noreturn]] void refuse(const Place& place, std::string_view problem) const;
    double read_unusual(const Place& place);
    void check_mark(const Place& place, std::size_t mark);
    void count_digits(std::string_view text, std::size_t mark);

    const Source& source_;
    char usual_mark_;
    std::string_view advice_;

    std::optional<Place> first_marked_;  ///< Its text is `first_marked_text_`.
    std::string first_marked_text_;
    char mark_ = '.';
    bool mark_may_group_ = true;  ///< Every mark so far could be a thousands separator.

    int most_digits_ = 0;
    int finest_power_ = std::numeric_limits<int>::max();  ///< Of ten, among the last digits.

    std::size_t last_line_ = 0;
    std::size_t last_column_ = 0;
    std::size_t last_length_ = 0;
    std::size_t count_ = 0;
    std::size_t first_tail_ = 0;  ///< Characters from the mark to the end, in the first number.
    std::size_t same_tail_ = 0;   ///< How many numbers share that length.
    std::size_t last_tail_ = 0;
};

}  // namespace structpca
