#include "io/single_cell.hpp"

#include <fmt/format.h>

#include <numeric>

#include "io/formats/room.hpp"
#include "io/formats/sparse/ten_x.hpp"
#include "io/hdf5_values.hpp"

namespace structpca {
namespace {

/// Reads the lists of labels that go with a matrix, and refuses one of another length.
class LabelReader {
  public:
    LabelReader(const Source& source, const Hdf5File& file) : source_(source), file_(file) {}

    /// Nothing if there is no such dataset. `member` is for one of records.
    std::vector<std::string> list(const std::string& path, Index count,
                                  const std::string& member = {}) const {
        if (!file_.has_dataset(path)) {
            return {};
        }
        const Hdf5Dataset dataset = open_sized(path, count);
        if (dataset.element() != Hdf5Element::integer) {
            return member.empty() ? dataset.read_strings() : dataset.read_member_strings(member);
        }
        std::vector<std::string> labels;
        for (const std::int64_t number : dataset.read_all<std::int64_t>()) {
            labels.push_back(std::to_string(number));
        }
        return labels;
    }

    /// The index of one of AnnData's data frames.
    std::vector<std::string> frame_index(const std::string& frame, Index count) const {
        if (!file_.has_group(frame)) {
            return list(frame, count, "index");  // Before AnnData 0.7.
        }
        const Hdf5Object group = file_.group(frame);
        const std::string name =
            group.has_attribute("_index") ? group.text_attribute("_index") : "_index";
        const std::string path = frame + "/" + name;
        const bool old = !file_.has_group(path);  // AnnData 0.7 keeps the categories apart.
        const std::string categories = old ? frame + "/__categories/" + name : path + "/categories";
        if (!file_.has_dataset(categories)) {
            return list(old ? path : path + "/values", count);
        }
        // A filtered frame keeps the categories of the rows that it lost.
        const Index kept = file_.dataset(categories).size();
        require_room(source_.origin(), categories, sizeof(std::string) * static_cast<double>(kept));
        const auto names = list(categories, kept);
        std::vector<std::string> labels;
        for (const auto code :
             open_sized(old ? path : path + "/codes", count).read_all<std::int64_t>()) {
            labels.push_back(code >= 0 && code < std::ssize(names) ? names[code] : "");
        }
        return labels;
    }

  private:
    Hdf5Dataset open_sized(const std::string& path, Index count) const {
        Hdf5Dataset dataset = open_readable(file_, path);
        if (dataset.size() != count) {
            source_.refuse(fmt::format("{} has {} labels, and the matrix calls for {}", path,
                                       dataset.size(), count));
        }
        return dataset;
    }

    const Source& source_;
    const Hdf5File& file_;
};

bool is_anndata(const Hdf5File& file) {
    const auto has = [&](const char* name) {
        return file.has_group(name) || file.has_dataset(name);
    };
    return has("/obs") && has("/var") && (has("/X") || file.has_group("/obs"));
}

bool is_loom(const Hdf5File& file) {
    return file.has_dataset("/matrix") && file.has_group("/row_attrs") &&
           file.has_group("/col_attrs");
}

Contents read_anndata(const Source& source, const Hdf5File& file, const std::string& path) {
    Contents table = read_hdf5_values(source, file, path, false);
    const auto [rows, columns] = shape_of(table);
    const LabelReader labels(source, file);
    const bool raw = path == "/raw/X" || path == "/raw.X";
    if (raw || path == "/X" || path.starts_with("/layers/")) {
        table.row_labels = labels.frame_index("/obs", rows);
        table.column_labels = labels.frame_index(raw ? path.substr(0, 5) + "var" : "/var", columns);
        // Before AnnData 0.7, the slots were not groups.
        if (!raw && file.has_group("/obs")) {
            table.anndata = {source.path(), path == "/X" ? "" : path.substr(path.find('/', 1) + 1),
                             columns, std::vector<Index>(columns)};
            std::iota(table.anndata.columns.begin(), table.anndata.columns.end(), 0);
        }
    } else if (path.starts_with("/obsm/") || path.starts_with("/obsp/")) {
        table.row_labels = labels.frame_index("/obs", rows);
    } else if (path.starts_with("/varm/") || path.starts_with("/varp/")) {
        table.row_labels = labels.frame_index("/var", rows);
    }
    return table;
}

Contents read_ten_x_group(const Source& source, const Hdf5File& file, const std::string& path) {
    Contents table = read_hdf5_values(source, file, path, true);
    const auto [cells, genes] = shape_of(table);
    const LabelReader labels(source, file);
    table.row_labels = labels.list(path + "/barcodes", cells);
    const bool old = file.has_dataset(path + "/gene_names");  // Before Cell Ranger 3.
    if (auto names = labels.list(path + (old ? "/gene_names" : "/features/name"), genes);
        !names.empty()) {
        label_genes(source, std::move(names), labels.list(path + "/features/feature_type", genes),
                    table);
    }
    return table;
}

Contents read_loom(const Source& source, const Hdf5File& file, const std::string& path) {
    Contents table = read_hdf5_values(source, file, path, true);
    const auto [cells, genes] = shape_of(table);
    const LabelReader labels(source, file);
    const auto either = [&](const char* usual, const char* from_anndata) {
        return file.has_dataset(usual) ? usual : from_anndata;
    };
    table.row_labels = labels.list(either("/col_attrs/CellID", "/col_attrs/obs_names"), cells);
    label_genes(source, labels.list(either("/row_attrs/Gene", "/row_attrs/var_names"), genes), {},
                table);
    return table;
}

Contents read_biom(const Source& source, const Hdf5File& file, const std::string& path) {
    Contents table = read_hdf5_values(source, file, path, true);
    const auto [samples, observations] = shape_of(table);
    const LabelReader labels(source, file);
    table.row_labels = labels.list("/sample/ids", samples);
    table.column_labels = labels.list("/observation/ids", observations);
    return table;
}

}  // namespace

std::optional<std::string> main_matrix(const Source& source, const Hdf5File& file) {
    if (is_anndata(file)) {
        return "/X";
    }
    if (is_biom_matrix(file, "/sample/matrix")) {
        return "/sample/matrix";
    }
    if (is_loom(file) && source.read_as(Purpose::samples)) {
        return "/matrix";
    }
    return std::nullopt;
}

std::optional<Contents> read_single_cell(const Source& source, const Hdf5File& file,
                                         const std::string& path) {
    if (is_anndata(file)) {
        return read_anndata(source, file, path);
    }
    if (is_biom_matrix(file, path)) {
        return read_biom(source, file, path);
    }
    if (file.has_dataset(path + "/barcodes")) {
        return read_ten_x_group(source, file, path);
    }
    if (is_loom(file) && source.read_as(Purpose::samples) &&
        (path == "/matrix" || path.starts_with("/layers/"))) {
        return read_loom(source, file, path);
    }
    return std::nullopt;
}

}  // namespace structpca
