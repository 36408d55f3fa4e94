#include <fmt/format.h>
#include <hdf5_hl.h>

#include <algorithm>
#include <numeric>

#include "io/hdf5/hdf5_calls.hpp"
#include "io/hdf5/mpi_file_name.hpp"

namespace structpca {
namespace {

using hdf5_calls::check;
using hdf5_calls::native_type;
using hdf5_calls::own;

/// HDF5 2.0 would by default write a newer format than the earliest, which is the one that is known
/// to stay readable during a run and after a kill.
Hdf5Handle earliest_format_access(const std::filesystem::path& path) {
    start_hdf5();
    Hdf5Handle access = own(H5Pcreate(H5P_FILE_ACCESS), "open", path.native());
    check(H5Pset_libver_bounds(access.id(), H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST), "open",
          path.native());
    return access;
}

/// Without HDF5's sieve buffer. It reads ahead, so a reader could get values older than the flag
/// that vouches for them. And it holds writes back until a dataset closes, where no error is seen.
Hdf5Handle unbuffered_access(const std::filesystem::path& path) {
    Hdf5Handle access = earliest_format_access(path);
    check(H5Pset_sieve_buf_size(access.id(), 0), "open", path.native());
    return access;
}

Hdf5Handle open_existing(const std::filesystem::path& path, unsigned mode) {
    return own(H5Fopen(path.c_str(), mode, unbuffered_access(path).id()), "open", path.native());
}

herr_t collect_hard_link(hid_t /*group*/, const char* name, const H5L_info_t* link, void* names) {
    if (link->type == H5L_TYPE_HARD) {
        static_cast<std::vector<std::string>*>(names)->push_back(std::string("/") + name);
    }
    return 0;
}

}  // namespace

bool Hdf5File::recognises(const std::filesystem::path& path) {
    start_hdf5();
#if H5_VERSION_GE(1, 12, 0)
    return H5Fis_accessible(path.c_str(), H5P_DEFAULT) > 0;
#else
    return H5Fis_hdf5(path.c_str()) > 0;
#endif
}

Hdf5File Hdf5File::open(const std::filesystem::path& path) {
    return {open_existing(path, H5F_ACC_RDONLY), path};
}

Hdf5File Hdf5File::open_for_update(const std::filesystem::path& path) {
    return {open_existing(path, H5F_ACC_RDWR), path};
}

Hdf5File Hdf5File::create(const std::filesystem::path& path) {
    const Hdf5Handle access = unbuffered_access(path);
    const hid_t id = H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id());
    return {own(id, "create", path.native()), path};
}

Hdf5File Hdf5File::open_parallel(const std::filesystem::path& path) {
    const Hdf5Handle access = earliest_format_access(path);
    check(H5Pset_fapl_mpio(access.id(), MPI_COMM_WORLD, MPI_INFO_NULL), "open", path.native());
    const MpiFileName name(path);
    hid_t id = H5I_INVALID_HID;
    for (const std::string& spelling : name.spellings()) {
        id = id >= 0 ? id : H5Fopen(spelling.c_str(), H5F_ACC_RDWR, access.id());
    }
    Hdf5File file(own(id, "open", path.native()), path);
    check(H5Iinc_ref(file.handle_.id()), "open", path.native());
    file.parallel_ = true;
    return file;
}

void Hdf5File::close() {
    const hid_t id = handle_.id();
    // HDF5 would report success, and put the closing off until the last dataset's.
    if (!parallel_ && H5Fget_obj_count(id, H5F_OBJ_DATASET | H5F_OBJ_LOCAL) > 0) {
        throw Hdf5Error(fmt::format("cannot close {}: one of its datasets is still open", name_));
    }
    // The handle drops one reference in silence; the last one goes through a checked call.
    if (!parallel_) {
        check(H5Iinc_ref(id), "close", name_);
    }
    handle_ = Hdf5Handle();
    check(H5Fclose(id), "close", name_);
}

bool Hdf5File::has_dataset(const std::string& name) const {
    const Hdf5Handle object(H5Oopen(handle_.id(), name.c_str(), H5P_DEFAULT));
    return object.id() >= 0 && H5Iget_type(object.id()) == H5I_DATASET;
}

Hdf5Dataset Hdf5File::dataset(const std::string& name) const {
    const std::string subject =
        fmt::format("{}:{}{}", name_, name.starts_with('/') ? "" : "/", name);
    return {own(H5Dopen2(handle_.id(), name.c_str(), H5P_DEFAULT), "open", subject), subject};
}

bool Hdf5File::has_group(const std::string& name) const {
    const Hdf5Handle object(H5Oopen(handle_.id(), name.c_str(), H5P_DEFAULT));
    return object.id() >= 0 && H5Iget_type(object.id()) == H5I_GROUP;
}

Hdf5Object Hdf5File::group(const std::string& name) const {
    const std::string subject = fmt::format("{}:{}", name_, name);
    return {own(H5Gopen2(handle_.id(), name.c_str(), H5P_DEFAULT), "open", subject), subject};
}

std::vector<std::string> Hdf5File::dataset_paths() const {
    std::vector<std::string> paths;
    check(H5Lvisit(handle_.id(), H5_INDEX_NAME, H5_ITER_INC, collect_hard_link, &paths), "list",
          name_);
    std::erase_if(paths, [&](const std::string& path) { return !has_dataset(path); });
    return paths;
}

Hdf5Dataset Hdf5File::create_dataset(const std::string& name, const Hdf5Shape& shape,
                                     std::int64_t type, const void* fill) {
    const std::string subject = fmt::format("{}:/{}", name_, name);
    const std::vector<hsize_t> extents(shape.begin(), shape.end());
    const Hdf5Handle space =
        own(H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr), "create",
            subject);
    const Hdf5Handle properties = own(H5Pcreate(H5P_DATASET_CREATE), "create", subject);
    check(H5Pset_obj_track_times(properties.id(), false), "create", subject);
    if (fill != nullptr) {
        check(H5Pset_fill_value(properties.id(), type, fill), "create", subject);
        check(H5Pset_alloc_time(properties.id(), H5D_ALLOC_TIME_EARLY), "create", subject);
        check(H5Pset_fill_time(properties.id(), H5D_FILL_TIME_NEVER), "create", subject);
    }
    const hid_t id = H5Dcreate2(handle_.id(), name.c_str(), type, space.id(), H5P_DEFAULT,
                                properties.id(), H5P_DEFAULT);
    return {own(id, "create", subject), subject};
}

Hdf5Object Hdf5File::add_group(const std::string& name) {
    const std::string subject = fmt::format("{}:{}", name_, name);
    const hid_t id = H5Gcreate2(handle_.id(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    return {own(id, "create", subject), subject};
}

void Hdf5File::remove(const std::string& name) {
    if (has_group(name) || has_dataset(name)) {
        check(H5Ldelete(handle_.id(), name.c_str(), H5P_DEFAULT), "remove a part of", name_);
    }
}

Hdf5Dataset Hdf5File::add_array(const std::string& name, const Hdf5Shape& shape,
                                std::span<const double> values, bool single) {
    Hdf5Dataset added =
        create_dataset(name, shape, single ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE, nullptr);
    if (added.size() != std::ssize(values)) {
        throw Hdf5Error(
            fmt::format("{} takes {} values, not {}", added.name_, added.size(), values.size()));
    }
    added.write(values);
    return added;
}

Hdf5Dataset Hdf5File::add_texts(const std::string& name, const Hdf5Shape& shape,
                                const std::vector<std::string>& values) {
    const Hdf5Handle type = hdf5_calls::text_type();
    Hdf5Dataset strings = create_dataset(name, shape, type.id(), nullptr);
    std::vector<const char*> pointers(values.size());
    std::transform(values.begin(), values.end(), pointers.begin(),
                   [](const std::string& value) { return value.c_str(); });
    check(H5Dwrite(strings.handle_.id(), type.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, pointers.data()),
          "write", strings.name_);
    return strings;
}

Hdf5Shape Hdf5File::shape_of(const std::vector<std::string>& axes) const {
    Hdf5Shape shape;
    for (const std::string& axis : axes) {
        shape.push_back(dataset(axis).size());
    }
    return shape;
}

void Hdf5File::attach(const Hdf5Dataset& target, const std::vector<std::string>& axes) const {
    for (unsigned place = 0; place < axes.size(); ++place) {
        const Hdf5Dataset axis = dataset(axes[place]);
        check(H5DSattach_scale(target.handle_.id(), axis.handle_.id(), place), "attach an axis to",
              target.name_);
    }
}

void Hdf5File::make_scale(const Hdf5Dataset& axis, const std::string& name) {
    check(H5DSset_scale(axis.handle_.id(), name.c_str()), "make an axis of", axis.name_);
}

void Hdf5File::add_axis(const std::string& name, const std::vector<double>& values) {
    make_scale(add_array(name, {std::ssize(values)}, values), name);
}

void Hdf5File::add_axis(const std::string& name, const std::vector<std::int64_t>& values) {
    Hdf5Dataset axis = create_dataset(name, {std::ssize(values)}, H5T_NATIVE_INT64, nullptr);
    axis.write<std::int64_t>(values);
    make_scale(axis, name);
}

void Hdf5File::add_axis(const std::string& name, const std::vector<std::string>& labels) {
    make_scale(add_texts(name, {std::ssize(labels)}, labels), name);
}

void Hdf5File::add_index_axis(const std::string& name, std::int64_t count, std::int64_t first) {
    Hdf5Dataset axis = create_dataset(name, {count}, H5T_NATIVE_INT64, nullptr);
    constexpr std::int64_t piece = 1 << 14;
    std::vector<std::int64_t> values;
    for (std::int64_t done = 0; done < count; done += piece) {
        values.resize(std::min(piece, count - done));
        std::iota(values.begin(), values.end(), first + done);
        axis.write<std::int64_t>(values, done);
    }
    make_scale(axis, name);
}

template <class T>
Hdf5Dataset Hdf5File::add_dataset(const std::string& name, const std::vector<std::string>& axes,
                                  T fill, const std::function<void()>& checkpoint) {
    // HDF5's own filling could not be interrupted.
    Hdf5Dataset added = create_dataset(name, shape_of(axes), native_type<T>(), &fill);
    const std::vector<T> piece(std::min<std::int64_t>(added.size(), 1 << 17), fill);
    for (std::int64_t done = 0; done < added.size(); done += std::ssize(piece)) {
        if (done > 0 && checkpoint) {
            checkpoint();
        }
        added.write(std::span(piece).first(std::min(std::ssize(piece), added.size() - done)), done);
    }
    attach(added, axes);
    return added;
}

Hdf5Dataset Hdf5File::add_values(const std::string& name, const std::vector<std::string>& axes,
                                 std::span<const double> values) {
    Hdf5Dataset added = add_array(name, shape_of(axes), values);
    attach(added, axes);
    return added;
}

void Hdf5File::add_strings(const std::string& name, const std::string& axis,
                           const std::vector<std::string>& values) {
    attach(add_texts(name, {std::ssize(values)}, values), {axis});
}

using AxisNames = std::vector<std::string>;
template Hdf5Dataset Hdf5File::add_dataset(const std::string&, const AxisNames&, double,
                                           const std::function<void()>&);
template Hdf5Dataset Hdf5File::add_dataset(const std::string&, const AxisNames&, std::uint32_t,
                                           const std::function<void()>&);
template Hdf5Dataset Hdf5File::add_dataset(const std::string&, const AxisNames&, std::int8_t,
                                           const std::function<void()>&);

}  // namespace structpca
