#include "io/formats/sparse/ten_x.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "io/formats/companions.hpp"
#include "io/formats/sparse/matrix_market.hpp"
#include "io/formats/subset.hpp"
#include "io/formats/text/line_stream.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

/// Only Cell Ranger's own name promises that the lists belong to the matrix.
bool has_ten_x_name(const Source& source) {
    return stem_before(source.path(), "matrix.mtx").has_value();
}

std::optional<CellLists> find_cell_lists(const Source& source) {
    const std::vector<CellLists> names = cell_list_names(source.path());
    if (has_ten_x_name(source) &&
        (find_companion(names[0].cells) || find_companion(names[0].features))) {
        return names[0];
    }
    const auto found = std::find_if(names.begin(), names.end(), [](const CellLists& lists) {
        return find_companion(lists.cells) && find_companion(lists.features);
    });
    return found == names.end() ? std::nullopt : std::optional(*found);
}

struct FeatureList {
    std::vector<std::string> names;
    std::vector<std::string> types;
};

/// A peak is named as in Cell Ranger's HDF5 files: chr1:100-600.
FeatureList read_features(Source& list, std::vector<std::string>& notes) {
    const bool peaks = stem_before(list.path(), ".bed").has_value();
    FeatureList features;
    LineStream(list, notes).for_each_record('\t', [&](const Line& line, const Cells& cells) {
        if (!peaks) {
            features.names.push_back(cell_label(cells[cells.size() > 1 ? 1 : 0]));
            features.types.push_back(cells.size() > 2 ? cell_label(cells[2]) : "");
        } else if (!line.text.starts_with('#')) {
            if (cells.size() < 3) {
                list.refuse(line.number, "a peak needs a chromosome, a start and an end");
            }
            features.names.push_back(
                fmt::format("{}:{}-{}", cells[0].text, cells[1].text, cells[2].text));
        }
    });
    return features;
}

/// As AnnData does it: a repeat gets the first number that gives a name which nothing else has.
void number_repeats(std::vector<std::string>& names) {
    std::unordered_set<std::string> taken(names.begin(), names.end());
    std::unordered_map<std::string, int> last_number;
    for (std::string& name : names) {
        const auto [entry, first] = last_number.try_emplace(name, 0);
        while (!first && !taken.insert(name).second) {
            name = fmt::format("{}-{}", entry->first, ++entry->second);
        }
    }
}

}  // namespace

bool is_ten_x(const Source& source) {
    return source.read_as(Purpose::samples) && find_cell_lists(source);
}

Contents read_ten_x(Source& source) {
    const CellLists lists = find_cell_lists(source).value();
    Source cell_list(require_companion(source, lists.cells, "the cells"));
    Source gene_list(require_companion(source, lists.features, "the genes"));
    std::vector<std::string> notes;
    std::vector<std::string> barcodes;
    LineStream(cell_list, notes)
        .for_each_record('\t', [&](const Line& /*line*/, const Cells& cells) {
            barcodes.push_back(cell_label(cells[0]));
        });
    FeatureList features = read_features(gene_list, notes);

    const bool promised =
        has_ten_x_name(source) && lists.cells == cell_list_names(source.path())[0].cells;
    const std::string listed =
        fmt::format("{} lists {} and {} lists {}", gene_list.path(), features.names.size(),
                    cell_list.path(), barcodes.size());
    bool labelled = false;
    Contents table = read_turned_market(source, [&](std::uint64_t rows, std::uint64_t columns) {
        const bool turn = rows == features.names.size() && columns == barcodes.size();
        labelled = turn || (rows == barcodes.size() && columns == features.names.size());
        if (promised && !turn) {
            source.refuse(fmt::format("it has {} rows of genes and {} columns of cells, but {}",
                                      rows, columns, listed));
        }
        if (!labelled) {
            notes.push_back(source.note(fmt::format(
                "read its {} rows as samples, without labels, since {}; if its {} columns are the "
                "cells, use --transpose",
                rows, listed, columns)));
        } else if (!promised) {
            notes.push_back(source.note(
                fmt::format("took its {} for the cells and made them the samples, since {}",
                            turn ? "columns" : "rows", listed)));
        }
        return turn;
    });
    table.notes.insert(table.notes.end(), notes.begin(), notes.end());
    if (labelled) {
        table.row_labels = std::move(barcodes);
        label_genes(source, std::move(features.names), features.types, table);
    }
    return table;
}

void label_genes(const Source& source, std::vector<std::string> names,
                 const std::vector<std::string>& types, Contents& table) {
    constexpr std::string_view expression = "Gene Expression";
    table.column_labels = std::move(names);
    std::vector<bool> wanted(types.size());
    std::transform(types.begin(), types.end(), wanted.begin(),
                   [&](const std::string& type) { return type == expression; });
    const auto others = std::count(wanted.begin(), wanted.end(), false);
    if (others > 0 && others < std::ssize(types)) {
        keep_columns(table, wanted);
        const auto other = std::find(wanted.begin(), wanted.end(), false) - wanted.begin();
        table.notes.push_back(source.note(
            fmt::format("kept the gene expression, and left out {} of other types, such as {}",
                        counted(others, "feature"), in_quotes(types[other]))));
    }
    number_repeats(table.column_labels);
}

}  // namespace structpca
