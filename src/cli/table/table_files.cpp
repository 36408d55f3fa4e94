#include "cli/table/table_files.hpp"

#include <fmt/format.h>

#include "cli/reading.hpp"
#include "io/formats/lines/line_file.hpp"
#include "io/formats/matrix_reader.hpp"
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
    if (!table.text_columns.empty()) {
        table.notes.emplace_back(
            "Only one of the columns of text is kept, as the columns' labels.");
        table.text_columns.clear();
    }
}

}  // namespace

std::vector<Option> table_file_options() {
    std::vector<Option> options{
        {"output,o", "FILE",
         "where to write: HDF5; the scores alone if the name ends in .csv or .tsv; PLINK's "
         "files if it ends in .eigenvec"},
        {"overwrite", "", "replace that file if it exists"},
        {"scores", "KIND",
         "which scores a table or PLINK's files get: denoised (default), unshrunk or pca"},
        {"transpose", "", "the table's samples are its columns"},
        {"all-chromosomes", "", "keep the markers on X, Y and MT"},
        {"autosomes", "N", "chromosomes 1 to N are autosomes; higher numbers are X, Y and MT"}};
    std::ranges::copy(reading_options(), std::back_inserter(options));
    return options;
}

Contents read_table_file(const std::string& location, const CommandLine& line) {
    Request request = reading_request(line);
    request.by_lines = !request.chooses_columns() && request.missing_codes.empty();
    request.all_chromosomes = line.has("all-chromosomes");
    request.autosomes = line.integer("autosomes", 1, 1000);
    Contents table = read_samples(location, request);
    if (line.has("transpose")) {
        if (table.lines && table.lines->layout().sparse) {
            request.by_lines = false;
            table = read_samples(location, request);
        }
        transpose_table(table, location);
    }
    return table;
}

ScoreKind score_kind(const CommandLine& line) {
    const std::string name = line.text("scores").value_or("denoised");
    if (name != "denoised" && name != "unshrunk" && name != "pca") {
        throw InputError(fmt::format("--scores {} is none of denoised, unshrunk and pca", name));
    }
    return name == "denoised" ? ScoreKind::denoised
           : name == "pca"    ? ScoreKind::pca
                              : ScoreKind::unshrunk;
}

Destination new_scores_output(const CommandLine& line) {
    return new_output(
        line, {OutputFormat::hdf5, OutputFormat::csv, OutputFormat::tsv, OutputFormat::eigenvec});
}

}  // namespace structpca
