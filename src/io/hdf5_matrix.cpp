// A matrix in an HDF5 file, which also covers MATLAB 7.3, netCDF-4 and the single-cell formats.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "io/formats/matrix_reader.hpp"
#include "io/hdf5_values.hpp"
#include "io/single_cell.hpp"

namespace structpca {
namespace {

/// The matrices that a user may mean: not scalars, vectors or MATLAB's own bookkeeping.
std::vector<std::string> matrix_paths(const Hdf5File& file) {
    std::vector<std::string> paths;
    for (const std::string& path : file.dataset_paths()) {
        if (path.starts_with("/#")) {
            continue;
        }
        const std::string group = path.substr(0, path.rfind('/'));
        if (path.ends_with("/data") && !group.empty() && is_sparse_group(file, group)) {
            paths.push_back(group);
        } else if (const Hdf5Dataset dataset = file.dataset(path);
                   matrix_objection(dataset).empty() &&
                   std::min(dataset.shape()[0], dataset.shape()[1]) >= 2) {
            paths.push_back(path);
        }
    }
    return paths;
}

std::string choose_matrix(const Source& source, const Hdf5File& file) {
    const std::string& named = source.dataset();
    std::string wanted = named.empty() ? main_matrix(source, file).value_or("")
                                       : (named.starts_with('/') ? "" : "/") + named;
    if (!wanted.empty() && (file.has_dataset(wanted) || is_sparse_group(file, wanted))) {
        return wanted;
    }
    const std::vector<std::string> paths = matrix_paths(file);
    if (paths.empty() && (file.has_group("/pixels") || file.has_group("/resolutions"))) {
        source.refuse(
            "this is a Cooler file of Hi-C contacts; write one chromosome's matrix with "
            "numpy.save, from cooler.Cooler(FILE).matrix().fetch(NAME)");
    }
    if (paths.empty()) {
        source.refuse("the file holds no matrix of real numbers");
    }
    if (wanted.empty() && paths.size() == 1) {
        return paths[0];
    }
    const auto shown = std::min<std::ptrdiff_t>(std::ssize(paths), 10);
    source.refuse(fmt::format("{}; choose one of {}{}, as in {}:{}",
                              wanted.empty()  ? "the file holds several matrices"
                              : named.empty() ? "the file has no " + wanted
                                              : "no such dataset",
                              fmt::join(paths.begin(), paths.begin() + shown, ", "),
                              shown < std::ssize(paths) ? ", ..." : "", source.path(), paths[0]));
}

bool is_hdf5_matrix(const Source& source) {
    // Opening a pipe a second time would consume it, so only a plain file is left to HDF5.
    return source.remaining()
               ? Hdf5File::recognises(source.path())
               : source.head().starts_with("\x89HDF") || source.head().starts_with("MATLAB 7.3");
}

Contents read_hdf5_matrix(Source& source) {
    if (!source.remaining()) {
        source.refuse(source.gzipped() ? "HDF5 cannot be read through gzip; run gunzip on the file"
                                       : "HDF5 cannot be read from a pipe; name the file itself");
    }
    try {
        const Hdf5File file = Hdf5File::open(source.path());
        const std::string path = choose_matrix(source, file);
        std::optional<Contents> labelled = read_single_cell(source, file, path);
        return labelled ? std::move(*labelled) : read_hdf5_values(source, file, path, false);
    } catch (const Hdf5Error& error) {
        source.refuse(error.what());
    }
}

}  // namespace

std::span<const MatrixFormat> linked_formats() {
    static constexpr std::array formats{MatrixFormat{is_hdf5_matrix, read_hdf5_matrix}};
    return formats;
}

}  // namespace structpca
