// Symmetric matrices as text that is no plain table: a lower or upper triangle, and the layout of
// PHYLIP and TASSEL, whose first line counts the rows.

#include <fmt/format.h>

#include <algorithm>

#include "io/formats/pairs/pairs.hpp"
#include "io/formats/text/label_clues.hpp"
#include "io/formats/text/number_reader.hpp"
#include "io/formats/text/text_layout.hpp"

namespace structpca {
namespace {

class ShapedRows {
  public:
    ShapedRows(const Source& source, const std::vector<Line>& lines) : source_(source) {
        std::copy_if(lines.begin(), lines.end(), std::back_inserter(lines_), [](const Line& line) {
            return !is_comment(line.text) &&
                   line.text.find_first_not_of(" \t,;") != std::string_view::npos;
        });
    }

    /// Whether the lines have one of the shapes.
    bool recognise() {
        if (lines_.size() < 3) {
            return false;
        }
        delimiter_ = infer_delimiter(lines_);
        take_count_line();
        list_rows();
        // Titles and a header may stand above a triangle.
        for (std::size_t first = 0; first < 4 && first + 3 <= rows_.size(); ++first) {
            if (starts_triangle(first)) {
                drop_rows_above(first);
                return true;
            }
            if (count_kind(cells_of(rows_[first]), CellKind::decimal) > 0) {
                break;
            }
        }
        if (!count_ || rows_.empty()) {
            return false;
        }
        if (rows_.size() > 1 && mostly_words(cells_of(rows_[0]))) {
            drop_rows_above(1);
        }
        return true;
    }

    void read(const std::optional<Line>& unended, Contents& table) {
        const Cells top = cells_of(rows_[0]);
        const std::size_t labels = count_label_columns();
        // PHYLIP gives a line also to the row that has no entry in a triangle without diagonal.
        const bool bare_row = step_ != 0 && cells_of(narrowest()).size() == labels;
        const bool diagonal = step_ == 0 || (!bare_row && has_diagonal(table.notes));
        const std::size_t unlisted = diagonal || bare_row ? 0 : 1;
        const std::size_t n = rows_.size() + unlisted;
        require_count(n, top.size() - labels + (diagonal ? 0 : 1));

        Matrix& values = table.values.emplace<Matrix>(source_.allocate(n, n));
        values.diagonal().setZero();
        NumberReader numbers(source_, delimiter_ == ';' ? ',' : '.');
        for (std::size_t i = 0; i < rows_.size(); ++i) {
            const std::size_t row = step_ > 0 ? i + unlisted : i;
            const std::size_t first = step_ < 0 ? row + (diagonal ? 0 : 1) : 0;
            const std::size_t end = step_ > 0 ? row + (diagonal ? 1 : 0) : n;
            const Cells cells = cells_of(rows_[i]);
            const std::size_t line = lines_[rows_[i].first].number;
            if (cells.size() != labels + end - first) {
                source_.refuse(line,
                               fmt::format("this row ends at column {}, and in this {} it "
                                           "should end at column {}; the file may be cut short",
                                           cells.size(), step_ == 0 ? "square" : "triangle",
                                           labels + end - first));
            }
            if (labels > 0) {
                table.row_labels.push_back(cell_label(cells[labels - 1]));
            }
            for (std::size_t at = labels; at < cells.size(); ++at) {
                values(first + at - labels, row) = numbers.read(cells[at].text, line, at + 1);
            }
        }
        numbers.finish(unended, true, table);
        if (step_ == 0) {
            values.transposeInPlace();
        } else {
            mirror_triangle(values, step_ < 0);
        }
        complete_labels(n, table);
    }

  private:
    /// Lines from `first` to before `end`: PHYLIP wraps a long row.
    struct Row {
        std::size_t first;
        std::size_t end;
    };

    Cells cells_of(const Row& row) const {
        Cells cells = split_cells(lines_[row.first].text, delimiter_);
        for (std::size_t line = row.first + 1; line < row.end; ++line) {
            const Cells more = split_cells(lines_[line].text, delimiter_);
            cells.insert(cells.end(), more.begin(), more.end());
        }
        return cells;
    }

    Cell cell_at(std::size_t line, std::size_t column) const {
        const Cells cells = split_cells(lines_[line].text, delimiter_, column + 1);
        return column < cells.size() ? cells[column] : Cell{};
    }

    const Row& narrowest() const { return step_ > 0 ? rows_.front() : rows_.back(); }

    /// A lone integer may also be a triangle's first entry, and then two numbers follow it.
    void take_count_line() {
        const Cells top = split_cells(lines_[0].text, delimiter_);
        const auto count = top.size() == 1 ? parse_count(top[0].text) : std::nullopt;
        const Cells second = split_cells(lines_[1].text, delimiter_);
        const bool entry = second.size() == 2 && cell_kind(second[0].text) != CellKind::word &&
                           split_cells(lines_[2].text, delimiter_).size() <= 3 &&
                           (count != lines_.size() - 1 || kinship_file(source_.path()));
        const bool column =
            second.size() == 1 && split_cells(lines_[2].text, delimiter_).size() == 1;
        if (count && *count >= 2 && !entry && !column) {
            count_ = count;
            count_line_ = lines_[0].number;
            lines_.erase(lines_.begin());
        }
    }

    void list_rows() {
        const auto starts_with_decimal = [&](std::size_t line) {
            return cell_kind(cell_at(line, 0).text) == CellKind::decimal;
        };
        const bool may_wrap = count_ && lines_.size() > *count_ + 1 && !starts_with_decimal(0);
        for (std::size_t line = 0; line < lines_.size(); ++line) {
            if (may_wrap && starts_with_decimal(line)) {
                rows_.back().end = line + 1;
            } else {
                rows_.push_back({line, line + 1});
            }
        }
    }

    /// Whether the rows from this one on grow from a point, or shrink to one, by a cell each.
    bool starts_triangle(std::size_t first) {
        const auto width = [&](std::size_t row) { return std::ssize(cells_of(rows_[row])); };
        const std::ptrdiff_t step = width(first + 1) - width(first);
        if (std::abs(step) != 1 || width(first + 2) - width(first + 1) != step ||
            (step > 0 && width(first) > 3)) {
            return false;
        }
        // A word above the rows is a title if they have no labels, or if they end on the diagonal.
        const Cells top = cells_of(rows_[first]);
        if (count_kind(top, CellKind::word) == count_filled(top) &&
            (step < 0 || cell_kind(cells_of(rows_[first + 1])[0].text) != CellKind::word ||
             (!count_ && looks_like_diagonal(first + 1, true)))) {
            return false;
        }
        step_ = step;
        return true;
    }

    void drop_rows_above(std::size_t first) {
        above_.assign(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(first));
        rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(first));
    }

    std::size_t count_label_columns() const {
        const std::size_t least = cells_of(step_ == 0 ? rows_[0] : narrowest()).size();
        if (step_ == 0) {
            return least > *count_ && least <= *count_ + 2 ? least - *count_ : 0;
        }
        const auto column = [&](std::size_t place) {
            Cells cells;
            for (const Row& row : spaced_sample(rows_, 25)) {
                cells.push_back(cell_at(row.first, place));
            }
            return cells;
        };
        if (mostly_words(column(1))) {
            return 2;
        }
        // An upper triangle that is cut short has a long last row, but no labels for that.
        const bool numbered =
            distinct_integers(column(0)) &&
            (least == 2 || (count_ && count_kind(column(1), CellKind::decimal) > 0));
        return mostly_words(column(0)) || numbered ? 1 : 0;
    }

    /// Whether the entries along the triangle's slope are all equal, or most are their row's
    /// largest.
    bool looks_like_diagonal(std::size_t first, bool at_end, std::size_t labels = 1) const {
        std::vector<double> slope;
        std::size_t largest = 0;
        for (const Row& row : spaced_sample(rows_, 50)) {
            const Cells cells = cells_of(row);
            if (row.first < rows_[first].first || cells.size() <= labels) {
                continue;
            }
            const auto value = [](const Cell& cell) {
                return parse_decimal(cell.text).value_or(0);
            };
            slope.push_back(value(at_end ? cells.back() : cells[labels]));
            largest += std::all_of(cells.begin() + static_cast<std::ptrdiff_t>(labels), cells.end(),
                                   [&](const Cell& cell) { return value(cell) <= slope.back(); });
        }
        return std::equal(slope.begin() + (slope.empty() ? 0 : 1), slope.end(), slope.begin()) ||
               10 * largest >= 9 * slope.size();
    }

    bool has_diagonal(std::vector<std::string>& notes) const {
        const std::size_t labels = count_label_columns();
        const auto file = kinship_file(source_.path());
        if (count_) {
            return labels > 0 || rows_.size() + 1 != *count_;
        }
        if (file && file->format.text_has_diagonal) {
            return true;
        }
        if (looks_like_diagonal(0, step_ > 0, labels)) {
            return true;
        }
        if (file) {
            return false;
        }
        const bool signs = std::any_of(rows_.begin(), rows_.end(), [&](const Row& row) {
            const Cells cells = cells_of(row);
            return std::any_of(cells.begin(), cells.end(), [](const Cell& cell) {
                return parse_decimal(cell.text).value_or(0) < 0;
            });
        });
        notes.push_back(source_.note(fmt::format(
            "took the triangle {}; a first line with the number of rows would settle that",
            signs ? "to include its diagonal" : "for distances without their diagonal of zeros")));
        return signs;
    }

    /// `by_top_row` is the size that the first row of a square or an upper triangle implies.
    void require_count(std::size_t n, std::size_t by_top_row) const {
        const std::size_t last = lines_.back().number;
        if (count_ && n != *count_) {
            source_.refuse(
                last, fmt::format("the file {} after {} rows, and line {} announces {}",
                                  n < *count_ ? "is cut short" : "ends", n, count_line_, *count_));
        }
        if (step_ < 0 && n < by_top_row) {
            source_.refuse(last, fmt::format("the triangle is cut short after {} of its {} rows", n,
                                             by_top_row));
        }
    }

    /// A header names the row that has no line, or all of them.
    void complete_labels(std::size_t n, Contents& table) const {
        Cells names = above_.empty() ? Cells() : cells_of(above_.back());
        names.erase(names.begin(),
                    names.begin() + static_cast<std::ptrdiff_t>(count_margin(names)));
        const bool header = names.size() + 1 >= n && names.size() <= n + 2;
        std::vector<std::string>& labels = table.row_labels;
        if (labels.empty() && header && names.size() == n) {
            std::transform(names.begin(), names.end(), std::back_inserter(labels), cell_label);
        } else if (!labels.empty() && labels.size() < n) {
            const bool named = header && names.size() + 1 == n;
            labels.insert(step_ > 0 ? labels.begin() : labels.end(),
                          named ? cell_label(step_ > 0 ? names.front() : names.back()) : "");
        }
        for (std::size_t i = 0; i + (header ? 1 : 0) < above_.size(); ++i) {
            const Line& line = lines_[above_[i].first];
            table.notes.push_back(
                source_.note(line.number, "skipped the title " + in_quotes(line.text)));
        }
    }

    const Source& source_;
    std::vector<Line> lines_;
    char delimiter_ = ' ';
    std::optional<std::uint64_t> count_;
    std::size_t count_line_ = 0;
    std::vector<Row> above_;
    std::vector<Row> rows_;
    std::ptrdiff_t step_ = 0;  ///< 1 for a lower triangle, -1 for an upper one, 0 for a square.
};

}  // namespace

bool read_shaped_rows(const Source& source, const std::vector<Line>& lines,
                      const std::optional<Line>& unended, Contents& table) {
    ShapedRows rows(source, lines);
    if (!rows.recognise()) {
        return false;
    }
    rows.read(unended, table);
    return true;
}

}  // namespace structpca
