#include "cli/table/table_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <iterator>
#include <set>

#include "cli/output_files.hpp"
#include "io/formats/matrix_reader.hpp"
#include "support/input_error.hpp"
#include "support/memory.hpp"

namespace structpca {
namespace {

void transpose_table(Contents& table, const std::string& location) {
    if (!table.counted_alleles.empty() || std::holds_alternative<PackedGenotypes>(table.values)) {
        throw InputError(fmt::format(
            "{}: the rows of a genotype file are always its people; leave out --transpose",
            location));
    }
    if (auto* sparse = std::get_if<SparseRows>(&table.values)) {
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

std::vector<std::string> labels_or_numbers(std::vector<std::string> labels, Index count) {
    for (auto number = std::ssize(labels); number < count; ++number) {
        labels.push_back(std::to_string(number));
    }
    return labels;
}

std::string scores_as_csv(const TableFacts& table, const Matrix& scores) {
    const bool labelled = !table.row_labels.empty();
    std::string text = labelled ? "label" : "row";
    for (const TextColumn& column : table.text_columns) {
        text += ',' + csv_label(column.name);
    }
    for (Index c = 0; c < scores.cols(); ++c) {
        text += fmt::format(",PC{}", c + 1);
    }
    for (Index row = 0; row < scores.rows(); ++row) {
        text += '\n' + (labelled ? csv_label(table.row_labels[row]) : std::to_string(row));
        for (const TextColumn& column : table.text_columns) {
            text += ',' + csv_label(column.cells[row]);
        }
        for (Index c = 0; c < scores.cols(); ++c) {
            fmt::format_to(std::back_inserter(text), ",{}", scores(row, c));
        }
    }
    return text + '\n';
}

/// PLINK splits a line at any blank, and takes a line that starts with # for a header.
std::string plink_word(std::string label, bool& changed) {
    const std::string original = label;
    std::replace_if(
        label.begin(), label.end(), [](unsigned char c) { return c <= ' '; }, '_');
    if (label.empty() || label.front() == '#') {
        label.insert(0, 1, '_');
    }
    changed = changed || label != original;
    return label;
}

std::string scores_as_eigenvec(const TableFacts& table, const Matrix& scores, const Vector& norms,
                               std::vector<std::string>& notes) {
    const std::vector<std::string> people = labels_or_numbers(table.row_labels, scores.rows());
    const auto& families = table.row_families.empty() ? people : table.row_families;
    bool changed = false;
    std::string text;
    for (Index row = 0; row < scores.rows(); ++row) {
        text += plink_word(families[row], changed) + ' ' + plink_word(people[row], changed);
        for (Index c = 0; c < scores.cols(); ++c) {
            fmt::format_to(std::back_inserter(text), " {:.9g}",
                           norms[c] > 0 ? scores(row, c) / norms[c] : 0.0);
        }
        text += '\n';
    }
    if (changed) {
        notes.emplace_back("Labels that PLINK could not read, as with blanks, have underscores.");
    }
    return text;
}

/// A dataset of one axis gives one column, and one that the file lacks none.
Matrix read_fit_array(const Hdf5File& file, const std::string& name, bool needed = true) {
    if (!needed && !file.has_dataset(name)) {
        return {};
    }
    const Hdf5Dataset dataset = file.dataset(name);
    const Hdf5Shape& shape = dataset.shape();
    if (shape.empty() || shape.size() > 2) {
        throw Hdf5Error(name + " has the wrong shape");
    }
    require_memory(16.0 * static_cast<double>(dataset.size()), "reading " + name);
    Matrix turned(shape.size() == 2 ? shape[1] : 1, shape[0]);
    dataset.read<double>({turned.data(), static_cast<std::size_t>(turned.size())});
    return turned.transpose();
}

StoredFit read_fit_datasets(const Hdf5File& file) {
    const auto vector = [&](const std::string& name, bool needed = true) -> Vector {
        return read_fit_array(file, name, needed).reshaped();
    };
    const auto strings = [&](const std::string& name, bool given) {
        return given ? file.dataset(name).read_strings() : std::vector<std::string>();
    };
    const auto flag = [&](const std::string& name) { return file.number_attribute(name) != 0; };
    const bool markers = file.has_dataset("counted_allele");
    StoredFit fit{
        {flag("counts"), vector("column_mean"), vector("column_scale"),
         read_fit_array(file, "projection_weights"), vector("prior_weights", false),
         read_fit_array(file, "prior_means", false),
         read_fit_array(file, "prior_covariances", false),
         read_fit_array(file, "projection_to_scores")},
        {read_fit_array(file, "scores"), read_fit_array(file, "pca_scores"),
         read_fit_array(file, "pca_loadings")},
        strings("row_label", flag("labelled_rows")),
        {file.dataset("column_mean").size(), strings("column_label", flag("labelled_columns")),
         strings("counted_allele", markers), strings("other_allele", markers)}};
    fit.used_columns =
        fit.columns.count - static_cast<Index>(file.number_attribute("dropped_columns"));
    return fit;
}

}  // namespace

std::vector<Option> table_file_options() {
    return {{"output,o", "FILE",
             "where to write: HDF5; the scores alone if the name ends in .csv or .tsv; PLINK's "
             "files if it ends in .eigenvec"},
            {"overwrite", "", "replace that file if it exists"},
            {"transpose", "", "the table's samples are its columns"},
            {"all-chromosomes", "", "keep the markers on X, Y and MT"}};
}

Contents read_table_file(const std::string& location, const CommandLine& line) {
    Contents table = read_samples(location, line.has("all-chromosomes"));
    if (line.has("transpose")) {
        transpose_table(table, location);
    }
    return table;
}

ColumnNames column_names_of(const Contents& table) {
    return {shape_of(view_of(table.values)).second, table.column_labels, table.counted_alleles,
            table.other_alleles};
}

Destination new_scores_output(const CommandLine& line) {
    return new_output(
        line, {OutputFormat::hdf5, OutputFormat::csv, OutputFormat::tsv, OutputFormat::eigenvec});
}

void store_scores_as_text(const Destination& output, const TableFacts& table, const Matrix& scores,
                          const PlinkUnits& units, std::vector<std::string>& notes) {
    if (output.format != OutputFormat::eigenvec) {
        store_table(output, scores_as_csv(table, scores));
        return;
    }
    std::string eigenvalues;
    for (const double norm : units.norms) {
        eigenvalues += fmt::format("{:.9g}\n", norm * norm / static_cast<double>(units.markers));
    }
    output.files.write({text_writer(scores_as_eigenvec(table, scores, units.norms, notes)),
                        text_writer(eigenvalues)});
}

void add_row_labels(const TableFacts& table, Index rows, Record& record) {
    record.attributes.emplace_back("labelled_rows", std::int64_t{table.row_labels.empty() ? 0 : 1});
    record.datasets.push_back({"row_label", {"row"}, labels_or_numbers(table.row_labels, rows)});
    if (!table.row_families.empty()) {
        record.datasets.push_back({"row_family", {"row"}, table.row_families});
    }
    std::set<std::string> taken;
    for (const TextColumn& column : table.text_columns) {
        std::string name = "row_text_" + column.name;
        std::replace(name.begin(), name.end(), '/', '_');
        while (!taken.insert(name).second) {
            name += '_';
        }
        record.datasets.push_back({name, {"row"}, column.cells});
    }
}

void add_column_labels(const ColumnNames& names, Record& record) {
    record.attributes.emplace_back("labelled_columns", std::int64_t{names.labels.empty() ? 0 : 1});
    record.datasets.push_back(
        {"column_label", {"column"}, labels_or_numbers(names.labels, names.count)});
    if (!names.counted_alleles.empty()) {
        record.datasets.push_back({"counted_allele", {"column"}, names.counted_alleles});
        record.datasets.push_back({"other_allele", {"column"}, names.other_alleles});
    }
}

StoredFit read_stored_fit(const std::string& path) {
    if (std::error_code error; !std::filesystem::exists(path, error)) {
        throw InputError(fmt::format("{}: No such file", path));
    }
    try {
        if (Hdf5File::recognises(path)) {
            const Hdf5File file = Hdf5File::open(path);
            if (file.has_attribute("kind") && file.text_attribute("kind") == "pca") {
                if (file.number_attribute("format_version") > 1) {
                    throw InputError(fmt::format("{} is from a newer structpca; upgrade", path));
                }
                if (file.number_attribute("rank") == 0) {
                    throw InputError(fmt::format(
                        "{} has no component to project on; fit again with --rank", path));
                }
                return read_fit_datasets(file);
            }
        }
    } catch (const Hdf5Error& error) {
        throw InputError(fmt::format("{} is damaged: {}", path, error.what()));
    }
    throw InputError(fmt::format(
        "{} is not the HDF5 output of structpca pca, which comes before the new table", path));
}

std::string as_lines(const std::vector<std::string>& texts) {
    return fmt::format("{}", fmt::join(texts, "\n"));
}

}  // namespace structpca
