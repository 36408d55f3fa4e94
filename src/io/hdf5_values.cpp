#include "io/hdf5_values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "io/formats/lines/line_file.hpp"
#include "io/formats/room.hpp"
#include "io/hdf5_sparse.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

/// What netCDF leaves in the holes of a variable that has no _FillValue. That of real numbers is no
/// one's data. That of an integer type may be, unless the dataset was created to be filled with it.
std::optional<double> default_netcdf_fill(const Hdf5Dataset& dataset) {
    if (dataset.element() != Hdf5Element::integer) {
        return 0x1.ep122;  // 9.97e36, in single and in double precision.
    }
    constexpr std::array fills{-32767.0, 65535.0, -2147483647.0, 4294967295.0, -0x1p63, 0x1p64};
    const double fill = dataset.fill_value();
    return std::count(fills.begin(), fills.end(), fill) > 0 ? std::optional(fill) : std::nullopt;
}

/// netCDF marks a missing entry by a chosen number, and may pack the others into integers.
void apply_netcdf_attributes(const Hdf5Dataset& dataset, Eigen::MatrixXd& values) {
    const auto mark_holes = [&](double code) {
        std::replace(values.data(), values.data() + values.size(), code, std::nan(""));
    };
    if (dataset.has_attribute("_FillValue")) {
        mark_holes(dataset.number_attribute("_FillValue"));
    } else if (const auto fill = default_netcdf_fill(dataset)) {
        mark_holes(*fill);
    }
    if (dataset.has_attribute("missing_value")) {
        for (const double code : dataset.numbers_attribute("missing_value")) {
            mark_holes(code);
        }
    }
    if (dataset.has_attribute("scale_factor")) {
        values *= dataset.number_attribute("scale_factor");
    }
    if (dataset.has_attribute("add_offset")) {
        values.array() += dataset.number_attribute("add_offset");
    }
}

/// These rows of the dataset, as rows if `turn`, and otherwise as columns.
Matrix read_dataset_rows(const std::string& origin, const Hdf5Dataset& dataset, Range rows,
                         bool turn) {
    const Index length = dataset.shape().size() > 1 ? dataset.shape()[1] : 1;
    if (turn && rows.count != length) {
        require_room(
            origin, fmt::format("reading a {} x {} matrix", rows.count, length),
            2 * sizeof(double) * static_cast<double>(rows.count) * static_cast<double>(length));
    }
    Matrix values =
        rows.count > 0 ? allocate_matrix(origin, length, rows.count) : Matrix(length, 0);
    dataset.read(std::span(values.data(), values.size()), rows.first * length);
    if (turn) {
        values.transposeInPlace();
    }
    apply_netcdf_attributes(dataset, values);
    return values;
}

class DatasetLines final : public LineFile {
  public:
    DatasetLines(const Source& source, std::string name, const Hdf5Shape& shape, bool turn)
        : LineFile({source.path(),
                    {shape[turn ? 0 : 1], shape[turn ? 1 : 0]},
                    turn ? Side::row : Side::column}),
          origin_(source.origin()),
          name_(std::move(name)) {}

    double bytes(Range lines) const override {
        return sizeof(double) * static_cast<double>(lines.count) *
               static_cast<double>(layout().shape[opposite(layout().side)]);
    }

    Lines read(Range lines) const override try {
        const Hdf5File file = Hdf5File::open(layout().path);
        const bool turn = layout().side == Side::row;
        const auto values = std::make_shared<Matrix>(
            read_dataset_rows(origin_, open_readable(file, name_), lines, turn));
        require_no_infinity(origin_, *values, {turn ? lines.first : 0, turn ? 0 : lines.first});
        return {
            TableView(DenseView{values->rows(), values->cols(), values->data(), 1, values->rows()}),
            values};
    } catch (const Hdf5Error& error) {
        throw InputError(fmt::format("{}: {}", origin_, error.what()));
    }

  private:
    std::string origin_;
    std::string name_;
};

Contents read_dense_values(const Source& source, const Hdf5File& file, const std::string& path,
                           bool transposed) {
    const Hdf5Dataset dataset = open_readable(file, path);
    if (const std::string objection = matrix_objection(dataset, source.takes_a_vector());
        !objection.empty()) {
        source.refuse(objection);
    }
    // HDF5 stores rows, so Eigen receives the transpose. MATLAB wrote the transpose to begin with.
    Hdf5Shape shape = dataset.shape();
    shape.resize(2, 1);
    require_values(source.origin(), shape[1], shape[0]);
    const bool turn = dataset.has_attribute("MATLAB_class") == transposed;
    Contents table;
    if (source.request().by_lines) {
        table.lines = std::make_shared<DatasetLines>(source, path, shape, turn);
    } else {
        table.values = read_dataset_rows(source.origin(), dataset, {0, shape[0]}, turn);
    }
    if (dataset.element() == Hdf5Element::half) {
        table.relative_rounding = 0x1p-11;
        table.absolute_rounding = 0x1p-25;
    }
    return table;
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

bool is_biom_matrix(const Hdf5File& file, const std::string& path) {
    return (path == "/sample/matrix" || path == "/observation/matrix") &&
           file.has_dataset("/sample/ids") && file.has_dataset("/observation/ids") &&
           is_sparse_group(file, path);
}

Contents read_hdf5_values(const Source& source, const Hdf5File& file, const std::string& path,
                          bool transposed) {
    return file.has_dataset(path) ? read_dense_values(source, file, path, transposed)
                                  : read_sparse_values(source, file, path, transposed);
}

}  // namespace structpca
