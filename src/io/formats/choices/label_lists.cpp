#include "io/formats/choices/label_lists.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <unordered_map>

#include "io/formats/text/line_stream.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

class LabelList {
  public:
    LabelList(const std::string& path, const std::vector<std::string>& labels, const char* noun)
        : path_(path), noun_(noun), listed_(labels.size()) {
        if (labels.empty()) {
            throw InputError(
                fmt::format("{}: the table's {}s have no labels to look up in it", path, noun));
        }
        for (std::size_t place = 0; place < labels.size(); ++place) {
            places_.emplace(labels[place], place);
        }
    }

    /// Marks the places of this label that `fits` accepts, and returns whether there was one.
    template <class Fits>
    bool mark(std::string_view label, const Fits& fits) {
        bool found = false;
        for (auto [entry, end] = places_.equal_range(label); entry != end; ++entry) {
            if (fits(entry->second)) {
                found = listed_[entry->second] = true;
            }
        }
        return found;
    }

    bool mark(std::string_view label) {
        return mark(label, [](std::size_t) { return true; });
    }

    void miss(std::string_view entry) { first_missed_ = missed_++ == 0 ? entry : first_missed_; }

    /// Calls take(line, cells) for each line that is not a label as a whole.
    template <class Take>
    std::vector<bool> read(std::vector<std::string>& notes, const Take& take) {
        // PLINK writes an empty list where it has nothing to leave out.
        if (std::error_code error; std::filesystem::file_size(path_, error) == 0) {
            return listed_;
        }
        Source source(path_);
        LineStream(source, notes).for_each_record(' ', [&](const Line& line, const Cells& cells) {
            if (!mark(cells.size() == 1 ? cell_label(cells[0]) : trim_blanks(line.text))) {
                take(line, cells);
            }
        });
        if (missed_ > 0) {
            notes.push_back(
                source.note(fmt::format("it lists {} that the table lacks, such as {}",
                                        counted(missed_, noun_), in_quotes(first_missed_))));
        }
        return listed_;
    }

  private:
    const std::string& path_;
    const char* noun_;
    std::unordered_multimap<std::string_view, std::size_t> places_;
    std::vector<bool> listed_;
    std::int64_t missed_ = 0;
    std::string first_missed_;
};

}  // namespace

std::vector<bool> listed_rows(const std::string& path, Contents& table) {
    LabelList list(path, table.row_labels, "row");
    bool has_families = true;
    return list.read(table.notes, [&](const Line& line, const Cells& cells) {
        const std::string first = cell_label(cells[0]);
        if (first.starts_with('#') || first == "FID" || first == "IID") {
            has_families = has_families && first != "#IID" && first != "IID";
            return;
        }
        const std::string second = cells.size() > 1 ? cell_label(cells[1]) : "";
        const auto of_family = [&](std::size_t row) { return table.row_families[row] == first; };
        // A VCF file has one name, which PLINK 1.9 splits at its underscore.
        if (!(!has_families || second.empty() ? list.mark(first)
              : !table.row_families.empty()
                  ? list.mark(second, of_family)
                  : list.mark(first + '_' + second) || list.mark(second))) {
            list.miss(line.text);
        }
    });
}

std::vector<bool> listed_columns(const std::string& path, Contents& table) {
    LabelList list(path, table.column_labels, "column");
    return list.read(table.notes, [&](const Line& /*line*/, const Cells& cells) {
        for (const Cell& cell : cells) {
            if (!list.mark(cell_label(cell))) {
                list.miss(cell.text);
            }
        }
    });
}

}  // namespace structpca
