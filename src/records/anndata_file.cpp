// AnnData's layout on disk, as its versions from 0.8 on write it.

#include "records/anndata_file.hpp"

#include <filesystem>

#include "records/score_files.hpp"

namespace structpca {
namespace {

void set_encoding(Hdf5Object& element, const std::string& type) {
    element.set_text("encoding-type", type);
    element.set_text("encoding-version", type == "dict" || type == "anndata" ? "0.1.0" : "0.2.0");
}

void set_encoding(Hdf5Object&& element, const std::string& type) {
    set_encoding(element, type);
}

void add_frame(Hdf5File& file, const std::string& name, const std::vector<std::string>& index,
               const std::vector<TextColumn>& columns) {
    Hdf5Object frame = file.add_group(name);
    set_encoding(frame, "dataframe");
    frame.set_text("_index", "_index");
    const auto add_column = [&](const std::string& own, const std::vector<std::string>& cells) {
        set_encoding(file.add_texts(name + "/" + own, {std::ssize(cells)}, cells), "string-array");
    };
    add_column("_index", index);
    std::vector<std::string> order = text_column_names(columns);
    for (std::size_t i = 0; i < columns.size(); ++i) {
        const bool reserved = order[i].empty() || order[i] == "." || order[i] == "_index";
        order[i].insert(0, reserved ? "text_" : "");
        add_column(order[i], columns[i].cells);
    }
    frame.set_texts("column-order", order);
}

void add_numbers(Hdf5File& file, const std::string& name, const Hdf5Shape& shape,
                 const Matrix& values, bool single = false) {
    const Matrix by_rows = values.transpose();
    set_encoding(
        file.add_array(name, shape, {by_rows.data(), by_rows.data() + by_rows.size()}, single),
        shape.empty() ? "numeric-scalar" : "array");
}

void add_fit_slots(Hdf5File& file, const AnnDataPlace& place, const TablePca& fit) {
    Matrix loadings = fit.loadings;
    if (!place.path.empty()) {
        loadings.setZero(place.genes, fit.rank);
        loadings(place.columns, Eigen::seqN(0, fit.rank)) = fit.loadings;
    }
    add_numbers(file, "varm/PCs", {loadings.rows(), fit.rank}, loadings);
    set_encoding(file.add_group("uns/pca"), "dict");
    set_encoding(file.add_group("uns/pca/params"), "dict");
    add_numbers(file, "uns/pca/params/zero_center", {}, Matrix::Ones(1, 1));
    add_numbers(file, "uns/pca/params/use_highly_variable", {}, Matrix::Zero(1, 1));
    if (!place.layer.empty()) {
        set_encoding(file.add_texts("uns/pca/params/layer", {}, {place.layer}), "string");
    }
    const auto fitted_rows = static_cast<double>(fit.row_gain.array().isFinite().count());
    add_numbers(file, "uns/pca/variance", {fit.rank},
                fit.singular_values.head(fit.rank).cwiseAbs2() / (fitted_rows - 1));
    add_numbers(file, "uns/pca/variance_ratio", {fit.rank}, fit.explained_variance_ratio);
    add_numbers(file, "uns/pca/reliability", {fit.rank}, fit.reliability);
}

}  // namespace

void store_anndata(const Destination& output, const Contents& table, const Matrix& scores,
                   const TablePca* fit, std::vector<std::string>& notes) {
    namespace fs = std::filesystem;
    const std::string& original = table.anndata.path;
    output.files.write({[&](const fs::path& path) {
        if (!original.empty()) {
            fs::copy_file(original, path, fs::copy_options::overwrite_existing);
            fs::permissions(path, fs::perms::owner_write, fs::perm_options::add);
        }
        Hdf5File file = original.empty() ? Hdf5File::create(path) : Hdf5File::open_for_update(path);
        if (original.empty()) {
            set_encoding(file, "anndata");
            add_frame(file, "obs", labels_or_numbers(table.row_labels, scores.rows()),
                      table.text_columns);
            add_frame(file, "var", labels_or_numbers(table.column_labels, shape_of(table).second),
                      {});
        }
        for (const std::string slot : {"obsm/X_pca", "varm/PCs", "uns/pca"}) {
            if (const std::string group = slot.substr(0, slot.find('/')); !file.has_group(group)) {
                set_encoding(file.add_group(group), "dict");
            }
            file.remove(slot);
        }
        add_numbers(file, "obsm/X_pca", {scores.rows(), scores.cols()}, scores, true);
        if (fit != nullptr) {
            add_fit_slots(file, table.anndata, *fit);
        }
        file.close();
    }});
    if (original.empty()) {
        notes.emplace_back(
            "The .h5ad file has the labels and the components, and no X. Only an AnnData file "
            "whose "
            "cells are all used is copied whole.");
    }
}

}  // namespace structpca
