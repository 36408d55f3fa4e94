// NIST's Matrix Market: a banner, comments, a line of sizes, then one entry on each line.

#include "io/formats/sparse/matrix_market.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/formats/formats.hpp"
#include "io/formats/sparse/sparse_entries.hpp"
#include "io/formats/text/line_stream.hpp"
#include "io/formats/text/number_reader.hpp"

namespace structpca {
namespace {

struct MarketBanner {
    bool coordinate;  ///< Entries come with their row and column; otherwise, column by column.
    bool pattern;     ///< Entries have no value, and count as 1.
    int mirror;       ///< Entry (j, i) is entry (i, j) times this; 0 if both are listed.
};

MarketBanner read_market_banner(const Source& source, const Line& line) {
    const std::string lower = lower_ascii(line.text);
    const Cells words = split_cells(lower, ' ');
    if (words.size() != 5) {
        source.refuse(line.number,
                      "the banner must have five words, as in \"%%MatrixMarket matrix "
                      "coordinate real general\"");
    }
    const auto choice = [&](std::size_t place, const std::vector<std::string_view>& known) {
        if (std::find(known.begin(), known.end(), words[place].text) == known.end()) {
            source.refuse(line.number,
                          fmt::format("the banner has {}; that word must be one of: {}",
                                      in_quotes(words[place].text), fmt::join(known, ", ")));
        }
        return words[place].text;
    };
    choice(1, {"matrix"});
    const bool coordinate = choice(2, {"coordinate", "array"}) == "coordinate";
    const auto field = choice(3, {"real", "double", "integer", "unsigned-integer", "pattern"});
    const auto symmetry = choice(4, {"general", "symmetric", "skew-symmetric", "hermitian"});
    const int mirror = symmetry == "skew-symmetric" ? -1 : 1;
    return {coordinate, coordinate && field == "pattern", symmetry == "general" ? 0 : mirror};
}

/// Takes a number of up to nine digits and the one space after it off the front, or gives 0.
int take_leading_index(std::string_view& text) {
    int index = 0;
    std::size_t at = 0;
    for (; at < std::min<std::size_t>(text.size(), 9) && text[at] >= '0' && text[at] <= '9'; ++at) {
        index = 10 * index + (text[at] - '0');
    }
    if (at + 1 >= text.size() || text[at] != ' ') {
        return 0;
    }
    text.remove_prefix(at + 1);
    return index;
}

/// The lines of a file, and the matrix that they fill.
class MarketReader {
  public:
    MarketReader(Source& source, Contents& table)
        : source_(source),
          table_(table),
          lines_(source, table.notes),
          banner_(read_market_banner(source, lines_.next().value_or(Line{1, ""}))),
          numbers_(source, '.') {}

    void read(const TurnRule& turns) {
        require_line(banner_.coordinate ? 3 : 2, "the sizes");
        rows_ = count_at(0);
        columns_ = count_at(1);
        const bool transposed = turns(rows_, columns_);
        if (banner_.mirror != 0 && rows_ != columns_) {
            source_.refuse(line_, "the banner announces a symmetry, but the size is not square");
        }
        if (banner_.coordinate) {
            read_coordinates(count_at(2), transposed);
        } else {
            read_columns();
        }
        if (advance()) {
            source_.refuse(line_, "there are more entries than the line of sizes announces");
        }
        numbers_.finish(lines_.unended(), true, table_);
        if (transposed && !banner_.coordinate) {
            const Matrix dense = std::move(std::get<Matrix>(table_.values));
            table_.values.emplace<SparseRows>(dense.transpose().sparseView()).makeCompressed();
        }
    }

  private:
    /// Whether the line holds cells, and no comment.
    bool take(const Line& line) {
        line_ = line.number;
        split_cells(line.text, ' ', cells_);
        return !cells_.empty() && !cells_[0].text.starts_with('%');
    }

    bool advance() {
        while (const auto line = lines_.next()) {
            if (take(*line)) {
                return true;
            }
        }
        return false;
    }

    void require_line(std::size_t width, std::string_view what) {
        if (!advance()) {
            source_.refuse(line_, fmt::format("the file is cut short: {} should follow", what));
        }
        require_width(width, what);
    }

    void require_width(std::size_t width, std::string_view what) const {
        if (cells_.size() != width) {
            source_.refuse(line_, fmt::format("this line has {} numbers, and {} must have {}",
                                              cells_.size(), what, width));
        }
    }

    std::uint64_t count_at(std::size_t cell) const {
        const auto count = parse_count(cells_[cell].text);
        if (!count) {
            source_.refuse(line_,
                           in_quotes(cells_[cell].text) + " must be a whole number, 0 or more");
        }
        return *count;
    }

    int index_at(std::size_t cell, std::string_view axis, std::uint64_t length) const {
        const std::uint64_t index = count_at(cell);
        if (index < 1 || index > length) {
            source_.refuse(line_, fmt::format("{} {} is outside 1 to {}", axis, index, length));
        }
        return static_cast<int>(index - 1);
    }

    /// The entry on a line as programs write it, which is read without cutting it into cells.
    std::optional<SparseEntry> plain_entry(const Line& line) {
        std::string_view rest = line.text;
        const std::uint64_t row = take_leading_index(rest);
        const std::uint64_t column = take_leading_index(rest);
        if (banner_.pattern || row < 1 || row > rows_ || column < 1 || column > columns_ ||
            std::any_of(rest.begin(), rest.end(), [](char c) { return c < '+'; })) {
            return std::nullopt;
        }
        line_ = line.number;
        return SparseEntry{static_cast<int>(row - 1), static_cast<int>(column - 1),
                           numbers_.read(rest, line_, 3)};
    }

    std::optional<SparseEntry> next_entry() {
        while (const auto line = lines_.next()) {
            if (const auto entry = plain_entry(*line)) {
                return entry;
            }
            if (take(*line)) {
                require_width(banner_.pattern ? 2 : 3, "an entry");
                return SparseEntry{index_at(0, "row", rows_), index_at(1, "column", columns_),
                                   banner_.pattern ? 1 : numbers_.read(cells_[2].text, line_, 3)};
            }
        }
        return std::nullopt;
    }

    void read_coordinates(std::uint64_t count, bool transposed) {
        const auto [rows, columns] =
            transposed ? std::pair(columns_, rows_) : std::pair(rows_, columns_);
        SparseEntries entries(source_.origin());
        entries.expect(rows, columns, count);
        while (entries.size() < count) {
            std::optional<SparseEntry> entry = next_entry();
            if (!entry) {
                source_.refuse(line_,
                               fmt::format("the file is cut short after {} of its {} entries",
                                           entries.size(), count));
            }
            if (banner_.mirror < 0 && entry->row == entry->column && entry->value != 0) {
                source_.refuse(line_, "the diagonal of a skew-symmetric matrix must be zero");
            }
            if (transposed) {
                std::swap(entry->row, entry->column);
            }
            entries.add(entry->row, entry->column, entry->value);
        }
        SparseRows& values = table_.values.emplace<SparseRows>();
        entries.move_into(values, static_cast<Index>(rows), static_cast<Index>(columns),
                          banner_.mirror);
        // Programs disagree on whether a repeat adds to the first value or replaces it.
        merge_repeats(values, [&](const SparseEntry& entry, const SparseEntry& /*next*/) -> double {
            source_.refuse(fmt::format(
                "row {}, column {} already has a value; list each entry once, and one triangle of "
                "a symmetric matrix",
                (transposed ? entry.column : entry.row) + 1,
                (transposed ? entry.row : entry.column) + 1));
        });
    }

    void read_columns() {
        Matrix& values = table_.values.emplace<Matrix>(source_.allocate(rows_, columns_));
        for (Index column = 0; column < values.cols(); ++column) {
            Index row = banner_.mirror == 0 ? 0 : column;
            if (banner_.mirror < 0) {
                values(row++, column) = 0;
            }
            for (; row < values.rows(); ++row) {
                require_line(1, "an entry");
                values(row, column) = numbers_.read(cells_[0].text, line_, 1);
                if (banner_.mirror != 0) {
                    values(column, row) = banner_.mirror * values(row, column);
                }
            }
        }
    }

    const Source& source_;
    Contents& table_;
    LineStream lines_;
    MarketBanner banner_;
    NumberReader numbers_;
    std::uint64_t rows_ = 0;
    std::uint64_t columns_ = 0;
    std::size_t line_ = 1;
    Cells cells_;
};

}  // namespace

bool is_matrix_market(const Source& source) {
    // Keeping visible ASCII alone sees through byte-order marks and UTF-16.
    std::string start = lower_ascii(source.head().substr(0, 64));
    std::erase_if(start, [](unsigned char c) { return c <= ' ' || c > '~'; });
    return start.starts_with("%%matrixmarket") || start.starts_with("%matrixmarket") ||
           source.path().ends_with(".mtx") || source.path().ends_with(".mtx.gz");
}

Contents read_turned_market(Source& source, const TurnRule& turns) {
    Contents table;
    MarketReader(source, table).read(turns);
    return table;
}

Contents read_matrix_market(Source& source) {
    return read_turned_market(source, [](auto /*rows*/, auto /*columns*/) { return false; });
}

}  // namespace structpca
