#include "records/fit_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>

#include "analysis/table/placing/projection_arrays.hpp"
#include "io/formats/subset.hpp"
#include "records/anndata_file.hpp"
#include "support/input_error.hpp"
#include "support/memory.hpp"

namespace structpca {
namespace {

void add_row_labels(const TableFacts& table, Index rows, Record& record) {
    record.attributes.emplace_back("labelled_rows", std::int64_t{table.row_labels.empty() ? 0 : 1});
    record.datasets.push_back({"row_label", {"row"}, labels_or_numbers(table.row_labels, rows)});
    if (!table.row_families.empty()) {
        record.datasets.push_back({"row_family", {"row"}, table.row_families});
    }
    const std::vector<std::string> names = text_column_names(table.text_columns);
    for (std::size_t i = 0; i < names.size(); ++i) {
        record.datasets.push_back({"row_text_" + names[i], {"row"}, table.text_columns[i].cells});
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

void add_marker_sites(const TableFacts& table, Record& record) {
    if (!table.positions.empty()) {
        record.datasets.push_back({"chromosome", {"column"}, table.chromosomes});
        record.datasets.push_back(
            {"position",
             {"column"},
             std::vector<double>(table.positions.begin(), table.positions.end())});
    }
}

template <class Findings>
const Matrix& scores_of_kind(const Findings& findings, ScoreKind kind) {
    return kind == ScoreKind::denoised   ? findings.scores
           : kind == ScoreKind::unshrunk ? findings.unshrunk_scores
                                         : findings.pca_scores;
}

void set_warnings(const std::vector<std::string>& warnings, Record& record) {
    std::erase_if(record.attributes, [](const auto& entry) { return entry.first == "warnings"; });
    record.attributes.emplace_back("warnings", fmt::format("{}", fmt::join(warnings, "\n")));
}

/// A dataset of one axis gives one column.
Matrix read_fit_array(const Hdf5File& file, const std::string& name) {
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

/// The rows that were fitted, not placed.
std::vector<Index> rows_with_gains(const Matrix& gains) {
    std::vector<bool> fitted(gains.size());
    std::transform(gains.data(), gains.data() + gains.size(), fitted.begin(),
                   [](double gain) { return !std::isnan(gain); });
    return places_of(fitted);
}

StoredFit read_fit_datasets(const Hdf5File& file, const std::string& path) {
    const Matrix gains = file.has_dataset("row_gain") ? read_fit_array(file, "row_gain") : Matrix();
    const std::vector<Index> fitted = rows_with_gains(gains);
    const auto find = [&](const ProjectionArray& array) -> Matrix {
        if (array.optional && !file.has_dataset(array.name)) {
            return {};
        }
        Matrix values = read_fit_array(file, array.name);
        if (array.axes[0] == "row" && values.rows() == gains.size()) {
            return values(fitted, Eigen::seqN(0, values.cols()));
        }
        return values;
    };
    const auto strings = [&](const std::string& name, bool given) {
        return given ? file.dataset(name).read_strings() : std::vector<std::string>();
    };
    const auto flag = [&](const std::string& name) { return file.number_attribute(name) != 0; };
    const bool markers = file.has_dataset("counted_allele");
    StoredFit fit{
        path,
        projection_from(flag("counts"), file.has_attribute("poisson") && flag("poisson"), find),
        fitted_rows_from(find),
        strings("row_label", flag("labelled_rows")),
        {file.dataset("column_mean").size(), strings("column_label", flag("labelled_columns")),
         strings("counted_allele", markers), strings("other_allele", markers)}};
    for (Index row = 0; row < std::min(gains.size(), std::ssize(fit.row_labels)); ++row) {
        if (std::isnan(gains(row))) {
            fit.row_labels[row].clear();
        }
    }
    fit.used_columns =
        fit.columns.count - static_cast<Index>(file.number_attribute("dropped_columns"));
    if (file.has_dataset("position")) {
        fit.chromosomes = file.dataset("chromosome").read_strings();
        const Matrix positions = read_fit_array(file, "position");
        if (positions.size() != fit.columns.count ||
            std::ssize(fit.chromosomes) != fit.columns.count ||
            !(positions.array().abs() < 1e15).all()) {
            throw Hdf5Error("chromosome and position do not give a place for each column");
        }
        fit.positions.resize(positions.size());
        std::transform(positions.data(), positions.data() + positions.size(), fit.positions.begin(),
                       [](double position) { return static_cast<std::int64_t>(position); });
    }
    return fit;
}

}  // namespace

void add_placed_rows(TablePca& findings, const std::vector<bool>& fitted,
                     const ProjectedRows& placed) {
    const std::vector<Index> inside = places_of(fitted);
    const auto widen = [&](auto& values, const Matrix& others) {
        const auto columns = Eigen::seqN(0, values.cols());
        Matrix all = Matrix::Constant(std::ssize(fitted), values.cols(),
                                      std::numeric_limits<double>::quiet_NaN());
        all(inside, columns) = values;
        if (others.size() > 0) {
            all(places_of(fitted, false), columns) = others;
        }
        values = all;
    };
    widen(findings.scores, placed.scores);
    widen(findings.score_sd, placed.score_sd);
    widen(findings.unshrunk_scores, placed.unshrunk_scores);
    widen(findings.unshrunk_sd, placed.unshrunk_sd);
    widen(findings.pca_scores, placed.pca_scores);
    widen(findings.row_gain, {});
    if (findings.projection.row_sketches.size() > 0) {
        widen(findings.projection.row_sketches, {});
        widen(findings.projection.row_fields, {});
    }
    for (RelatedPair& pair : findings.relatives) {
        pair = {inside[pair.first], inside[pair.second], pair.kinship};
    }
}

ColumnNames column_names_of(const Contents& table) {
    return {shape_of(table).second, table.column_labels, table.counted_alleles,
            table.other_alleles};
}

void store_fit(const Destination& output, ScoreStyle style, const std::string& input,
               const Contents& table, std::uint64_t seed, const TablePca& findings,
               std::vector<std::string>& warnings) {
    const Matrix& scores = scores_of_kind(findings, style.kind);
    if (output.format == OutputFormat::anndata) {
        store_anndata(output, table, scores, &findings, warnings);
        return;
    }
    if (output.format != OutputFormat::hdf5) {
        Matrix fitted = style.kind == ScoreKind::pca ? scores : findings.scores;
        if (findings.row_gain.hasNaN()) {
            fitted =
                Matrix(fitted(rows_with_gains(findings.row_gain), Eigen::seqN(0, findings.rank)));
        }
        const PlinkUnits units{fitted.colwise().norm(),
                               findings.loadings.rows() - findings.dropped_columns};
        store_scores_as_text(output, table, scores, units, style.plink, warnings);
        return;
    }
    Record record = record_of(findings);
    set_warnings(warnings, record);
    record.attributes.emplace_back("input", input);
    record.attributes.emplace_back("seed", static_cast<std::int64_t>(seed));
    add_row_labels(table, findings.scores.rows(), record);
    add_column_labels(column_names_of(table), record);
    add_marker_sites(table, record);
    store_record(output, "pca", record);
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
                return read_fit_datasets(file, path);
            }
        }
    } catch (const Hdf5Error& error) {
        throw InputError(fmt::format("{} is damaged: {}", path, error.what()));
    }
    throw InputError(fmt::format(
        "{} is not the HDF5 output of structpca pca, which comes before the new table", path));
}

void store_placed_rows(const Destination& output, ScoreStyle style, const std::string& input,
                       const Contents& table, const StoredFit& fit, const ProjectedRows& placed,
                       std::vector<std::string>& warnings) {
    const Matrix& scores = scores_of_kind(placed, style.kind);
    if (output.format == OutputFormat::anndata) {
        store_anndata(output, table, scores, nullptr, warnings);
        return;
    }
    if (output.format != OutputFormat::hdf5) {
        const PlinkUnits units{fit.rows.scores.colwise().norm(), fit.used_columns};
        store_scores_as_text(output, table, scores, units, style.plink, warnings);
        return;
    }
    Record record;
    record.attributes = {
        {"rank", std::int64_t{placed.scores.cols()}}, {"fit", fit.path}, {"input", input}};
    set_warnings(warnings, record);
    record.add("scores", {"row", "pc"}, placed.scores);
    if (placed.unshrunk_scores.size() > 0) {
        record.add("score_sd", {"row", "pc"}, placed.score_sd);
        record.add("unshrunk_scores", {"row", "pc"}, placed.unshrunk_scores);
        record.add("unshrunk_sd", {"row", "pc"}, placed.unshrunk_sd);
    }
    if (placed.pca_scores.size() > 0) {
        record.add("pca_scores", {"row", "pc"}, placed.pca_scores);
    }
    record.add("coverage", {"row"}, placed.coverage);
    add_row_labels(table, placed.scores.rows(), record);
    store_record(output, "project", record);
}

}  // namespace structpca
