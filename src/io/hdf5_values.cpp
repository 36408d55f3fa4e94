#include "io/hdf5_values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/formats/room.hpp"
#include "io/formats/sparse_entries.hpp"

namespace structpca {
namespace {

/// netCDF marks a missing entry by a chosen number, and may pack the others into integers.
void apply_netcdf_attributes(const Hdf5Dataset& dataset, Eigen::MatrixXd& values) {
    for (const char* name : {"_FillValue", "missing_value"}) {
        if (dataset.has_attribute(name)) {
            values =
                (values.array() == dataset.number_attribute(name)).select(std::nan(""), values);
        }
    }
    if (dataset.has_attribute("scale_factor")) {
        values *= dataset.number_attribute("scale_factor");
    }
    if (dataset.has_attribute("add_offset")) {
        values.array() += dataset.number_attribute("add_offset");
    }
}

void read_dense_values(const Source& source, const Hdf5Dataset& dataset, bool transposed,
                       Contents& table) {
    if (const std::string objection = matrix_objection(dataset, source.takes_a_vector());
        !objection.empty()) {
        source.refuse(objection);
    }
    // HDF5 stores rows, so Eigen receives the transpose. MATLAB wrote the transpose to begin with.
    Hdf5Shape shape = dataset.shape();
    shape.resize(2, 1);
    const bool turn = dataset.has_attribute("MATLAB_class") == transposed;
    if (turn && shape[0] != shape[1]) {
        require_room(source.origin(), fmt::format("reading a {} x {} matrix", shape[0], shape[1]),
                     2 * sizeof(double) * static_cast<double>(dataset.size()));
    }
    Matrix& values = table.values.emplace<Matrix>(source.allocate(shape[1], shape[0]));
    dataset.read(std::span(values.data(), values.size()));
    if (turn) {
        values.transposeInPlace();
    }
    apply_netcdf_attributes(dataset, values);
    if (dataset.element() == Hdf5Element::half) {
        table.relative_rounding = 0x1p-11;
        table.absolute_rounding = 0x1p-25;
    }
}

/// A sparse matrix as a run of entries for each of its lines, which are rows or columns.
struct CompressedLayout {
    std::string starts;   ///< The dataset of each line's first entry.
    std::string indices;  ///< The dataset of each entry's place in its line.
    bool by_rows = false;
    std::vector<double> shape;
};

CompressedLayout compressed_layout(const Source& source, const Hdf5File& file,
                                   const std::string& path) {
    const Hdf5Object group = file.group(path);
    CompressedLayout layout{path + "/indptr", path + "/indices", false, {}};
    if (group.has_attribute("MATLAB_sparse")) {
        layout.starts = path + "/jc";
        layout.indices = path + "/ir";
        layout.shape = {group.number_attribute("MATLAB_sparse"),
                        static_cast<double>(file.dataset(layout.starts).size() - 1)};
    } else if (file.has_dataset(path + "/shape") && file.dataset(path + "/shape").size() == 2) {
        layout.shape = open_readable(file, path + "/shape").read_all<double>();  // 10x Genomics.
    } else {
        const bool old = group.has_attribute("h5sparse_format");  // AnnData before 0.7.
        const std::string order = group.text_attribute(old ? "h5sparse_format" : "encoding-type");
        if (!order.starts_with("csr") && !order.starts_with("csc")) {
            source.refuse(fmt::format("{} is stored as {}, and only csr and csc are read", path,
                                      in_quotes(order)));
        }
        layout.by_rows = order.starts_with("csr");
        layout.shape = group.numbers_attribute(old ? "h5sparse_shape" : "shape");
    }
    const auto is_length = [](double length) { return length >= 0 && length < 1e18; };
    if (layout.shape.size() != 2 || !is_length(layout.shape[0]) || !is_length(layout.shape[1])) {
        source.refuse(
            fmt::format("the shape of {} is damaged: ({})", path, fmt::join(layout.shape, ", ")));
    }
    return layout;
}

void read_sparse_values(const Source& source, const Hdf5File& file, const std::string& path,
                        bool transposed, SparseRows& matrix) {
    const CompressedLayout layout = compressed_layout(source, file, path);
    const auto lines = static_cast<Index>(layout.shape[layout.by_rows ? 0 : 1]);
    const auto length = static_cast<Index>(layout.shape[layout.by_rows ? 1 : 0]);
    const bool lines_are_rows = layout.by_rows != transposed;
    const auto [rows, columns] =
        lines_are_rows ? std::pair(lines, length) : std::pair(length, lines);
    const Hdf5Dataset start_list = open_readable(file, layout.starts);
    const Hdf5Dataset indices = open_readable(file, layout.indices);
    const Hdf5Dataset data = open_readable(file, path + "/data");
    const auto damaged = [&](std::string_view how) {
        source.refuse(fmt::format("the sparse matrix {} is damaged: {}", path, how));
    };
    if (start_list.size() != lines + 1 || indices.size() != data.size()) {
        damaged("the lengths of its parts do not fit its shape");
    }
    SparseEntries entries(source.origin());
    entries.expect(rows, columns, data.size());
    const auto starts = start_list.read_all<std::int64_t>();
    if (starts.front() != 0 || starts.back() != data.size() ||
        !std::is_sorted(starts.begin(), starts.end())) {
        damaged(fmt::format("{} must rise from 0 to {}", layout.starts, data.size()));
    }

    constexpr std::int64_t piece = 1 << 21;
    std::vector<std::int64_t> places;
    std::vector<double> values;
    int line = 0;
    for (std::int64_t first = 0; first < data.size(); first += piece) {
        places.resize(std::min(piece, data.size() - first));
        values.resize(places.size());
        indices.read<std::int64_t>(places, first);
        data.read<double>(values, first);
        for (std::int64_t i = 0; i < std::ssize(places); ++i) {
            while (starts[line + 1] <= first + i) {
                ++line;
            }
            if (places[i] < 0 || places[i] >= length) {
                damaged(fmt::format("the index {} is outside 0 to {}", places[i], length - 1));
            }
            const auto place = static_cast<int>(places[i]);
            entries.add(lines_are_rows ? line : place, lines_are_rows ? place : line, values[i]);
        }
    }
    entries.move_into(matrix, rows, columns);
    // SciPy, which writes these, adds repeated entries.
    merge_repeats(matrix,
                  [](const SparseEntry& a, const SparseEntry& b) { return a.value + b.value; });
}

}  // namespace

Hdf5Dataset open_readable(const Hdf5File& file, const std::string& path) {
    Hdf5Dataset dataset = file.dataset(path);
    dataset.require_filters();
    return dataset;
}

std::string matrix_objection(const Hdf5Dataset& dataset, bool vector_too) {
    if (dataset.element() == Hdf5Element::other ||
        (dataset.has_attribute("MATLAB_class") &&
         dataset.text_attribute("MATLAB_class") == "char")) {
        return "its entries are not real numbers";
    }
    if (dataset.shape().size() != 2 && !(vector_too && dataset.shape().size() == 1)) {
        return fmt::format("its shape is ({}); a matrix has two dimensions",
                           fmt::join(dataset.shape(), ", "));
    }
    return {};
}

bool is_sparse_group(const Hdf5File& file, const std::string& path) {
    return file.has_dataset(path + "/data") &&
           (file.has_dataset(path + "/indptr") || file.has_dataset(path + "/jc"));
}

Contents read_hdf5_values(const Source& source, const Hdf5File& file, const std::string& path,
                          bool transposed) {
    Contents table;
    if (file.has_dataset(path)) {
        read_dense_values(source, open_readable(file, path), transposed, table);
    } else {
        read_sparse_values(source, file, path, transposed, table.values.emplace<SparseRows>());
    }
    return table;
}

}  // namespace structpca
