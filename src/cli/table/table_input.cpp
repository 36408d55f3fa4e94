#include "cli/table/table_input.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/reading.hpp"
#include "io/formats/choices/joining.hpp"
#include "io/formats/choices/label_lists.hpp"
#include "io/formats/genotypes/markers.hpp"
#include "io/formats/lines/line_file.hpp"
#include "io/formats/matrix_reader.hpp"
#include "io/formats/subset.hpp"
#include "support/input_error.hpp"
#include "support/memory.hpp"

namespace structpca {
namespace {

class TransposedLines final : public LineFile {
  public:
    explicit TransposedLines(std::shared_ptr<const LineFile> dense)
        : LineFile(turned(dense->layout())), dense_(std::move(dense)) {}

    double bytes(Range lines) const override { return dense_->bytes(lines); }

    Lines read(Range range) const override {
        Lines lines = dense_->read(range);
        std::visit(
            [](auto& view) {
                if constexpr (requires { view.row_stride; }) {
                    std::swap(view.rows, view.columns);
                    std::swap(view.row_stride, view.column_stride);
                }
            },
            std::get<TableView>(lines.view));
        return lines;
    }

  private:
    static LineLayout turned(LineLayout layout) {
        std::swap(layout.shape.row, layout.shape.column);
        layout.side = opposite(layout.side);
        return layout;
    }

    std::shared_ptr<const LineFile> dense_;
};

void transpose_table(Contents& table, const std::string& location) {
    if (!table.counted_alleles.empty() || std::holds_alternative<PackedGenotypes>(table.values)) {
        throw InputError(fmt::format(
            "{}: the rows of a genotype file are always its people; leave out --transpose",
            location));
    }
    if (table.lines) {
        table.lines = std::make_shared<TransposedLines>(table.lines);
    } else if (auto* sparse = std::get_if<SparseRows>(&table.values)) {
        require_memory(12.0 * static_cast<double>(sparse->nonZeros()), "transposing " + location);
        SparseRows turned = sparse->transpose();
        sparse->swap(turned);
    } else {
        auto& dense = std::get<Matrix>(table.values);
        require_memory(8.0 * static_cast<double>(dense.size()), "transposing " + location);
        dense.transposeInPlace();
    }
    table.row_labels.swap(table.column_labels);
    table.row_families.clear();
    table.anndata = {};
    if (!table.text_columns.empty()) {
        table.notes.emplace_back(
            "Only one of the columns of text is kept, as the columns' labels.");
        table.text_columns.clear();
    }
}

/// Whether all that the options ask can be done while the values stay in their file.
bool may_stay_in_file(const LineLayout& layout, const CommandLine& line, bool joined) {
    if (layout.genotypes) {
        return true;
    }
    return !joined && !line.has("keep") && !line.has("remove") && !line.has("fit-on") &&
           (layout.sparse ? !line.has("transpose") : !line.has("extract") && !line.has("exclude"));
}

std::vector<Contents> read_each_table(const std::vector<std::string>& locations, Request request,
                                      const CommandLine& line) {
    std::vector<Contents> tables;
    bool stay = true;
    for (const std::string& location : locations) {
        const Contents& table = tables.emplace_back(read_samples(location, request));
        stay = stay && table.lines &&
               may_stay_in_file(table.lines->layout(), line, locations.size() > 1);
    }
    request.by_lines = false;
    for (std::size_t i = 0; i < tables.size(); ++i) {
        if (!stay && tables[i].lines) {
            tables[i] = read_samples(locations[i], request);
        }
        if (line.has("transpose")) {
            transpose_table(tables[i], locations[i]);
        }
    }
    return tables;
}

using ListReader = std::vector<bool> (*)(const std::string&, Contents&);

/// What the option `keep` lists, or all, less what `drop` lists. Empty if neither is given.
std::vector<bool> left_by_lists(const CommandLine& line, const std::string& keep,
                                const std::string& drop, ListReader listed, Contents& table) {
    std::vector<bool> left =
        line.has(keep) ? listed(line.required(keep), table) : std::vector<bool>();
    const auto require_some = [&](const std::string& option) {
        if (line.has(option) && std::ranges::count(left, true) == 0) {
            std::string labels = understood(table);
            labels.pop_back();
            throw InputError(fmt::format("--{} {} leaves nothing of the table, which has\n{}",
                                         option, line.required(option), labels));
        }
    };
    require_some(keep);
    if (line.has(drop)) {
        const std::vector<bool> dropped = listed(line.required(drop), table);
        left.resize(dropped.size(), true);
        std::transform(left.begin(), left.end(), dropped.begin(), left.begin(),
                       std::greater<bool>());
        require_some(drop);
    }
    return left;
}

}  // namespace

std::vector<Option> table_input_options() {
    std::vector<Option> options{
        {"transpose", "", "the table's samples are its columns"},
        {"keep", "FILE", "use only the rows that it lists, by label or by family and person"},
        {"remove", "FILE", "leave out the rows that it lists"},
        {"extract", "FILE", "use only the columns that it lists, such as PLINK's pruned markers"},
        {"exclude", "FILE", "leave out the columns that it lists"},
        {"all-chromosomes", "", "keep the markers on X, Y and MT"},
        {"autosomes", "N", "chromosomes 1 to N are autosomes; higher numbers are X, Y and MT"}};
    std::ranges::copy(reading_options(), std::back_inserter(options));
    return options;
}

std::vector<std::string> list_files(const CommandLine& line) {
    std::vector<std::string> files;
    for (const char* option : {"keep", "remove", "extract", "exclude", "fit-on"}) {
        if (line.has(option)) {
            files.push_back(line.required(option));
        }
    }
    return files;
}

std::string name_of_tables(const std::vector<std::string>& locations) {
    return locations.size() == 1
               ? locations[0]
               : fmt::format("{} and {} more", locations[0], locations.size() - 1);
}

Contents read_tables(const std::vector<std::string>& locations, const CommandLine& line) {
    Request request = reading_request(line);
    request.by_lines = !request.chooses_columns() && request.missing_codes.empty();
    request.autosomes = line.integer("autosomes", 1, 1000);
    // Only all the files together show which chromosomes are autosomes.
    const bool joined = locations.size() > 1;
    request.all_chromosomes = joined || line.has("all-chromosomes");
    std::vector<Contents> tables = read_each_table(locations, request, line);
    Contents table =
        joined ? joined_by_columns(std::move(tables), locations) : std::move(tables[0]);
    const std::string name = name_of_tables(locations);
    if (joined && !table.chromosomes.empty()) {
        request.all_chromosomes = line.has("all-chromosomes");
        leave_out_markers(table, request, name);
    }
    if (const auto left = left_by_lists(line, "extract", "exclude", listed_columns, table);
        !left.empty()) {
        keep_columns(table, left);
    }
    if (const auto left = left_by_lists(line, "keep", "remove", listed_rows, table);
        std::ranges::count(left, false) > 0) {
        return rows_of(table, places_of(left), name);
    }
    return table;
}

std::vector<bool> rows_named_by(const CommandLine& line, const std::string& option,
                                Contents& table) {
    return left_by_lists(line, option, "", listed_rows, table);
}

}  // namespace structpca
