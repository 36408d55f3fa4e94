#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/formats/source.hpp"
#include "io/formats/text/cells.hpp"

namespace structpca {

/// The lines of a text file that is not held whole. They are decoded as by `decode_text`.
class LineStream {
  public:
    LineStream(Source& source, std::vector<std::string>& notes) : source_(source), notes_(notes) {}

    /// The next line that holds more than blanks. Its text lasts until the next call.
    std::optional<Line> next() {
        std::optional<Line> line = lines_.next();
        while (!line && read_block()) {
            line = lines_.next();
        }
        return line;
    }

    /// Calls `take` with each line and its cells. A line of empty cells is passed over.
    template <class Take>
    void for_each_record(char delimiter, const Take& take) {
        Cells cells;
        while (const auto line = next()) {
            split_cells(line->text, delimiter, cells);
            if (!cells.empty()) {
                take(*line, cells);
            }
        }
    }

    /// Once all are read: the last line, if no line end follows it.
    std::optional<Line> unended() const { return unended_line(block_, lines_.passed()); }

  private:
    bool read_block();

    Source& source_;
    std::vector<std::string>& notes_;
    std::string block_;    ///< Whole lines.
    std::string pending_;  ///< The start of the line after them.
    LineReader lines_{""};
    bool noted_encoding_ = false;
};

/// A file's head as text, for recognising its format. The last line may be partial.
std::string head_text(const Source& source);

}  // namespace structpca
