#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "io/hdf5/hdf5_calls.hpp"

namespace structpca {
namespace {

using hdf5_calls::check;
using hdf5_calls::native_type;
using hdf5_calls::own;

using Extents = std::array<hsize_t, H5S_MAX_RANK>;

Hdf5Handle flat_space(hsize_t count, const std::string& subject) {
    return own(H5Screate_simple(1, &count, nullptr), "select in", subject);
}

/// Adds to the selection the largest box that starts at entry `first` and is a run of at most
/// `count` entries in row-major order. Returns its size.
std::int64_t select_box(hid_t space, H5S_seloper_t operation, const Hdf5Shape& shape,
                        std::int64_t first, std::int64_t count, const std::string& subject) {
    Extents start{};
    Extents extent{};
    std::int64_t size = 1;
    bool whole_so_far = true;
    for (auto axis = shape.size(); axis-- > 0;) {
        const std::int64_t position = first % shape[axis];
        const std::int64_t length =
            whole_so_far ? std::min(shape[axis] - position, count / size) : 1;
        first /= shape[axis];
        start[axis] = position;
        extent[axis] = length;
        size *= length;
        whole_so_far = whole_so_far && length == shape[axis];
    }
    check(H5Sselect_hyperslab(space, operation, start.data(), nullptr, extent.data(), nullptr),
          "select in", subject);
    return size;
}

}  // namespace

Hdf5Dataset::Hdf5Dataset(Hdf5Handle handle, std::string name)
    : Hdf5Object(std::move(handle), std::move(name)) {
    const Hdf5Handle space = own(H5Dget_space(handle_.id()), "read", name_);
    Extents extents{};
    Extents limits{};
    const int rank =
        check(H5Sget_simple_extent_dims(space.id(), extents.data(), limits.data()), "read", name_);
    // HDF5 does not check this itself, and would make up the missing entries.
    if (!std::equal(extents.begin(), extents.end(), limits.begin(), std::less_equal<>())) {
        throw Hdf5Error(fmt::format("cannot read {}: its shape is damaged", name_));
    }
    shape_.assign(extents.begin(), extents.begin() + rank);
    size_ = H5Sget_simple_extent_type(space.id()) == H5S_NULL ? 0 : 1;
    for (const std::int64_t length : shape_) {
        if (length < 0 || __builtin_mul_overflow(size_, length, &size_)) {
            throw Hdf5Error(fmt::format("cannot read {}: its shape is impossibly large", name_));
        }
    }
}

Hdf5Element Hdf5Dataset::element() const {
    const Hdf5Handle type = own(H5Dget_type(handle_.id()), "read", name_);
    const H5T_class_t kind = H5Tget_class(type.id());
    if (kind == H5T_FLOAT) {
        return H5Tget_size(type.id()) == 2 ? Hdf5Element::half : Hdf5Element::floating;
    }
    return kind == H5T_INTEGER || kind == H5T_ENUM ? Hdf5Element::integer : Hdf5Element::other;
}

double Hdf5Dataset::fill_value() const {
    const Hdf5Handle creation = own(H5Dget_create_plist(handle_.id()), "read", name_);
    H5D_fill_value_t state = H5D_FILL_VALUE_UNDEFINED;
    check(H5Pfill_value_defined(creation.id(), &state), "read", name_);
    double fill = 0;
    if (state == H5D_FILL_VALUE_USER_DEFINED) {
        check(H5Pget_fill_value(creation.id(), H5T_NATIVE_DOUBLE, &fill), "read", name_);
    }
    return fill;
}

Hdf5Handle Hdf5Dataset::select(std::int64_t first, std::int64_t count) const {
    if (first < 0 || count > size_ - first) {
        throw Hdf5Error(fmt::format("{} has {} entries, too few for {} from entry {} on", name_,
                                    size_, count, first));
    }
    Hdf5Handle space = own(H5Dget_space(handle_.id()), "select in", name_);
    if (count == size_) {
        return space;
    }
    for (H5S_seloper_t operation = H5S_SELECT_SET; count > 0; operation = H5S_SELECT_OR) {
        const std::int64_t taken = select_box(space.id(), operation, shape_, first, count, name_);
        first += taken;
        count -= taken;
    }
    return space;
}

template <class T>
void Hdf5Dataset::read(std::span<T> values, std::int64_t first) const {
    if (values.empty()) {
        return;
    }
    const Hdf5Handle stored = select(first, std::ssize(values));
    const Hdf5Handle memory = flat_space(values.size(), name_);
    // With equal shapes on both sides, HDF5 copies a chunked dataset by chunks, not by entries.
    const hid_t memory_space = std::ssize(values) == size_ ? stored.id() : memory.id();
    check(H5Dread(handle_.id(), native_type<T>(), memory_space, stored.id(), H5P_DEFAULT,
                  values.data()),
          "read", name_);
}

template <class T>
void Hdf5Dataset::write(std::span<const T> values, std::int64_t first) {
    // MPI-IO counts the bytes of a transfer in an int.
    constexpr std::size_t piece = (std::size_t{1} << 30) / sizeof(double);
    for (std::size_t done = 0; done < values.size(); done += piece) {
        const auto part = values.subspan(done, std::min(piece, values.size() - done));
        const Hdf5Handle stored = select(first + static_cast<std::int64_t>(done), std::ssize(part));
        const Hdf5Handle memory = flat_space(part.size(), name_);
        check(H5Dwrite(handle_.id(), native_type<T>(), memory.id(), stored.id(), H5P_DEFAULT,
                       part.data()),
              "write", name_);
    }
}

std::vector<std::string> Hdf5Dataset::read_strings() const {
    const Hdf5Handle type = own(H5Dget_type(handle_.id()), "read", name_);
    return hdf5_calls::read_texts(type.id(), size_, name_, [&](void* buffer) {
        return H5Dread(handle_.id(), type.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer);
    });
}

std::vector<std::string> Hdf5Dataset::read_member_strings(const std::string& member) const {
    const Hdf5Handle stored = own(H5Dget_type(handle_.id()), "read", name_);
    const int place = H5Tget_member_index(stored.id(), member.c_str());
    if (place < 0) {
        throw Hdf5Error(fmt::format("cannot read {}: its records have no {}", name_, member));
    }
    const Hdf5Handle type = own(H5Tget_member_type(stored.id(), place), "read", name_);
    const Hdf5Handle record = own(H5Tcreate(H5T_COMPOUND, H5Tget_size(type.id())), "read", name_);
    check(H5Tinsert(record.id(), member.c_str(), 0, type.id()), "read", name_);
    return hdf5_calls::read_texts(type.id(), size_, name_, [&](void* buffer) {
        return H5Dread(handle_.id(), record.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer);
    });
}

template void Hdf5Dataset::read(std::span<double>, std::int64_t) const;
template void Hdf5Dataset::read(std::span<std::int64_t>, std::int64_t) const;
template void Hdf5Dataset::read(std::span<std::uint32_t>, std::int64_t) const;
template void Hdf5Dataset::read(std::span<std::int8_t>, std::int64_t) const;
template void Hdf5Dataset::write(std::span<const double>, std::int64_t);
template void Hdf5Dataset::write(std::span<const std::int64_t>, std::int64_t);
template void Hdf5Dataset::write(std::span<const std::uint32_t>, std::int64_t);
template void Hdf5Dataset::write(std::span<const std::int8_t>, std::int64_t);

}  // namespace structpca
