#include "io/formats/sparse/ten_x.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "io/formats/companions.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/lines/line_file.hpp"
#include "io/formats/sparse/sparse_entries.hpp"
#include "io/formats/text/line_stream.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

/// Cell Ranger 3 renamed genes.tsv.
std::string gene_list_path(const std::string& stem) {
    return stem + (find_companion(stem + "genes.tsv") && !find_companion(stem + "features.tsv")
                       ? "genes.tsv"
                       : "features.tsv");
}

}  // namespace

bool is_ten_x(const Source& source) {
    const auto stem = stem_before(source.path(), "matrix.mtx");
    return stem && source.read_as(Purpose::samples) &&
           (find_companion(*stem + "barcodes.tsv") || find_companion(gene_list_path(*stem)));
}

Contents read_ten_x(Source& source) {
    const std::string stem = stem_before(source.path(), "matrix.mtx").value();
    Source cell_list(require_companion(source, stem + "barcodes.tsv", "the cells"));
    Source gene_list(require_companion(source, gene_list_path(stem), "the genes"));
    Contents table = read_matrix_market(source, true);

    LineStream(cell_list, table.notes)
        .for_each_record('\t', [&](const Line& /*line*/, const Cells& cells) {
            table.row_labels.push_back(cell_label(cells[0]));
        });
    std::vector<std::string> names;
    std::vector<std::string> types;
    LineStream(gene_list, table.notes)
        .for_each_record('\t', [&](const Line& /*line*/, const Cells& cells) {
            names.push_back(cell_label(cells[cells.size() > 1 ? 1 : 0]));
            types.push_back(cells.size() > 2 ? cell_label(cells[2]) : "");
        });
    const SparseRows& counts = std::get<SparseRows>(table.values);
    if (std::ssize(names) != counts.cols() || std::ssize(table.row_labels) != counts.rows()) {
        source.refuse(fmt::format(
            "it has {} rows of genes and {} columns of cells, but {} lists {} and {} lists {}",
            counts.cols(), counts.rows(), gene_list.path(), names.size(), cell_list.path(),
            table.row_labels.size()));
    }
    label_genes(source, std::move(names), types, table);
    return table;
}

void label_genes(const Source& source, std::vector<std::string> names,
                 const std::vector<std::string>& types, Contents& table) {
    constexpr std::string_view expression = "Gene Expression";
    const auto genes = std::count(types.begin(), types.end(), expression);
    const bool mixed = genes > 0 && genes < std::ssize(types);
    std::vector<bool> wanted(names.size(), true);
    std::unordered_map<std::string, int> uses;
    for (std::size_t i = 0; i < names.size(); ++i) {
        wanted[i] = !mixed || types[i] == expression;
        if (wanted[i]) {
            const int before = uses[names[i]]++;
            table.column_labels.push_back(before == 0 ? std::move(names[i])
                                                      : fmt::format("{}-{}", names[i], before));
        }
    }
    if (mixed) {
        if (table.lines) {
            table.lines->keep_columns(wanted);
        } else {
            keep_columns(std::get<SparseRows>(table.values), wanted);
        }
        const auto other = std::find(wanted.begin(), wanted.end(), false) - wanted.begin();
        table.notes.push_back(source.note(
            fmt::format("kept the gene expression, and left out {} of other types, such as {}",
                        counted(std::ssize(types) - genes, "feature"), in_quotes(types[other]))));
    }
}

}  // namespace structpca
