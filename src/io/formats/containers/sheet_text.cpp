#ifdef STRUCTPCA_HAS_XLSX

#include "io/formats/containers/sheet_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/formats/room.hpp"
#include "io/formats/text/cells.hpp"

namespace structpca {
namespace {

/// As in AB12, from numbers that start at 1.
std::string cell_address(std::uint64_t row, std::uint64_t column) {
    std::string address = std::to_string(row);
    for (; column > 0; column = (column - 1) / 26) {
        address.insert(address.begin(), static_cast<char>('A' + (column - 1) % 26));
    }
    return address;
}

/// The range that a sheet declares is ignored: writers get it wrong, and styles alone widen it.
class SheetReader final : public XmlVisitor {
  public:
    SheetReader(const XmlArchive& archive, const SheetContext& context)
        : archive_(archive), source_(archive.source()), context_(context) {}

    void open(const XmlTag& tag) override {
        inline_.open(tag);
        if (tag.name == "c" && tag.parent == "row") {
            start_cell(tag);
        } else if (tag.name == "f") {
            formula_ = true;
        } else if (tag.name == "row" && tag.parent == "sheetData") {
            start_row(tag);
        } else if (tag.name == "col" && tag.is_set("hidden")) {
            first_hidden_column_ =
                std::min(first_hidden_column_, parse_count(tag["min"]).value_or(1));
        }
    }

    void close(std::string_view name, std::string_view text) override {
        inline_.close(name, text);
        if (name == "v") {
            value_ = text;
        } else if (name == "c" && std::exchange(in_cell_, false)) {
            check_formula();
            add(content());
        }
    }

    std::string finish(std::vector<std::string>& notes) const {
        if (rows_.empty()) {
            source_.refuse("the sheet is empty; name another, as in FILE.xlsx:SHEET");
        }
        if (!first_zero_formula_.empty()) {
            const std::string doubt = fmt::format(
                "the formula in cell {} has the value 0, and the workbook was never calculated; {}",
                first_zero_formula_, calculating);
            if (!other_formulas_) {
                source_.refuse(doubt);
            }
            notes.push_back(source_.note(doubt));
        }
        if (hidden_cells_ || first_hidden_column_ <= widest_.width) {
            notes.push_back(source_.note(
                "read the sheet's hidden rows and columns too; delete those that are not data"));
        }
        return padded_text();
    }

  private:
    struct Row {
        std::uint64_t number = 0;
        std::uint64_t width = 0;
        std::size_t end = 0;  ///< In `cells_`.
    };

    static constexpr std::uint64_t most_rows = 1U << 24;     // 16 times what Excel allows.
    static constexpr std::uint64_t most_columns = 1U << 24;  // Libraries do not keep to its 16,384.
    static constexpr std::string_view calculating =
        "recalculate and save it in a spreadsheet program";

    std::string address() const { return cell_address(row_, column_); }

    void start_row(const XmlTag& tag) {
        const std::uint64_t row = tag["r"].empty() ? row_ + 1 : parse_count(tag["r"]).value_or(0);
        if (row <= row_ || row > most_rows) {
            archive_.refuse_damage(fmt::format("row {} follows row {}", in_quotes(tag["r"]), row_));
        }
        row_ = row;
        column_ = 0;
        in_cell_ = false;
        hidden_row_ = tag.is_set("hidden");
    }

    void start_cell(const XmlTag& tag) {
        const std::string_view stated = tag["r"];
        std::uint64_t column = stated.empty() ? column_ + 1 : 0;
        std::string_view rest = stated;
        for (; !rest.empty() && rest[0] >= 'A' && rest[0] <= 'Z' && column <= most_columns;
             rest.remove_prefix(1)) {
            column = 26 * column + (rest[0] - 'A' + 1);
        }
        if (row_ == 0 || column <= column_ || column > most_columns ||
            (!stated.empty() && parse_count(rest) != row_)) {
            archive_.refuse_damage(
                fmt::format("the cell {} is out of place in row {}", in_quotes(stated), row_));
        }
        column_ = column;
        type_ = tag["t"];
        style_ = parse_count(tag["s"]).value_or(0);
        value_.clear();
        formula_ = false;
        in_cell_ = true;
    }

    /// Libraries that write formulas store no value for them, or 0.
    void check_formula() {
        if (!formula_) {
            return;
        }
        if (value_.empty() && type_ != "str" && type_ != "inlineStr") {
            source_.refuse(fmt::format(
                "the formula in cell {} has no value, as the workbook was never calculated; {}",
                address(), calculating));
        }
        if (!context_.uncalculated || value_ != "0") {
            other_formulas_ = true;
        } else if (first_zero_formula_.empty()) {
            first_zero_formula_ = address();
        }
    }

    std::string content() {
        if (type_ == "inlineStr" && value_.empty()) {
            return inline_.take();
        }
        if (value_.empty() || type_ == "str" || type_ == "inlineStr" || type_ == "d") {
            return text_cell(value_);
        }
        if (type_ == "e") {
            return cell_kind(value_) == CellKind::missing ? value_ : "#N/A";
        }
        if (type_ == "b") {
            return value_ == "0" || value_ == "false" ? "FALSE" : "TRUE";
        }
        if (type_ == "s") {
            const auto number = parse_count(value_);
            if (number && *number < context_.strings.cells.size()) {
                return context_.strings.cells[*number];
            }
        } else if (const auto number = parse_decimal(trim_blanks(value_));
                   number && (type_.empty() || type_ == "n")) {
            const std::vector<NumberStyle>& styles = context_.styles.numbered;
            if (style_ >= std::max<std::size_t>(styles.size(), 1)) {
                archive_.refuse_damage(fmt::format("cell {} has an unknown style", address()));
            }
            const bool plain = styles.empty() || !std::isfinite(*number);
            return number_cell(*number, plain ? NumberStyle::plain : styles[style_],
                               context_.days_from_1904);
        }
        archive_.refuse_damage(fmt::format("cell {} holds {}", address(), in_quotes(value_)));
    }

    void add(const std::string& cell) {
        if (cell.empty()) {
            return;
        }
        if (rows_.empty() || rows_.back().number != row_) {
            rows_.push_back({row_, 1, 0});
        }
        cells_.append(column_ - rows_.back().width, '\t').append(cell);
        rows_.back() = {row_, column_, cells_.size()};
        widest_ = column_ > widest_.width ? rows_.back() : widest_;
        hidden_cells_ = hidden_cells_ || hidden_row_;
        archive_.require_proportion("the sheet", cells_.size());
    }

    std::string padded_text() const {
        std::uint64_t bytes = cells_.size() + rows_.back().number;
        for (const Row& row : rows_) {
            bytes += widest_.width - row.width;
        }
        const std::string what = fmt::format("the sheet, which reaches out to cell {},",
                                             cell_address(widest_.number, widest_.width));
        archive_.require_proportion(what, bytes);
        require_room(source_.origin(), what, static_cast<double>(bytes));
        std::string text;
        text.reserve(bytes);
        Row last;
        for (const Row& row : rows_) {
            text.append(row.number - last.number - 1, '\n');
            text.append(cells_, last.end, row.end - last.end);
            text.append(widest_.width - row.width, '\t').push_back('\n');
            last = row;
        }
        return text;
    }

    const XmlArchive& archive_;
    const Source& source_;
    const SheetContext& context_;

    std::string cells_;      ///< The rows end to end, each up to its last cell.
    std::vector<Row> rows_;  ///< Those that hold something.
    Row widest_;
    std::string first_zero_formula_;
    bool other_formulas_ = false;
    bool hidden_cells_ = false;
    std::uint64_t first_hidden_column_ = most_columns + 1;

    // The cell that is being read.
    std::uint64_t row_ = 0;
    std::uint64_t column_ = 0;
    std::uint64_t style_ = 0;
    std::string type_;
    std::string value_;
    RichText inline_;
    bool in_cell_ = false;
    bool formula_ = false;
    bool hidden_row_ = false;
};

}  // namespace

std::string sheet_text(const XmlArchive& archive, const std::string& part,
                       const SheetContext& context, std::vector<std::string>& notes) {
    SheetReader reader(archive, context);
    archive.parse(part, reader);
    return reader.finish(notes);
}

}  // namespace structpca

#endif
