#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/hdf5/hdf5_calls.hpp"

namespace structpca {
namespace {

using hdf5_calls::check;
using hdf5_calls::own;

std::string attribute_subject(const std::string& name, const std::string& owner) {
    return fmt::format("attribute {} of {}", name, owner);
}

Hdf5Handle open_scalar_attribute(hid_t owner, const std::string& name, const std::string& subject) {
    Hdf5Handle attribute = own(H5Aopen(owner, name.c_str(), H5P_DEFAULT), "read", subject);
    const Hdf5Handle space = own(H5Aget_space(attribute.id()), "read", subject);
    if (H5Sget_simple_extent_npoints(space.id()) != 1) {
        throw Hdf5Error(fmt::format("cannot read {}: it is not a single value", subject));
    }
    return attribute;
}

/// A scalar, unless it is given a count.
void write_attribute(hid_t owner, const std::string& name, const std::string& owner_name,
                     hid_t type, const void* value, const hsize_t* count = nullptr) {
    const std::string subject = attribute_subject(name, owner_name);
    const Hdf5Handle space =
        own(count != nullptr ? H5Screate_simple(1, count, nullptr) : H5Screate(H5S_SCALAR), "write",
            subject);
    const Hdf5Handle attribute =
        own(H5Acreate2(owner, name.c_str(), type, space.id(), H5P_DEFAULT, H5P_DEFAULT), "write",
            subject);
    check(H5Awrite(attribute.id(), type, value), "write", subject);
}

}  // namespace

Hdf5Object::Hdf5Object(Hdf5Handle handle, std::string name)
    : handle_(std::move(handle)), name_(std::move(name)) {}

bool Hdf5Object::has_attribute(const std::string& name) const {
    return check(H5Aexists(handle_.id(), name.c_str()), "read the attributes of", name_) > 0;
}

std::string Hdf5Object::text_attribute(const std::string& name) const {
    const std::string subject = attribute_subject(name, name_);
    const Hdf5Handle attribute = open_scalar_attribute(handle_.id(), name, subject);
    const Hdf5Handle type = own(H5Aget_type(attribute.id()), "read", subject);
    const auto read = [&](void* buffer) { return H5Aread(attribute.id(), type.id(), buffer); };
    return hdf5_calls::read_texts(type.id(), 1, subject, read).front();
}

double Hdf5Object::number_attribute(const std::string& name) const {
    const std::string subject = attribute_subject(name, name_);
    const Hdf5Handle attribute = open_scalar_attribute(handle_.id(), name, subject);
    double value = 0;
    check(H5Aread(attribute.id(), H5T_NATIVE_DOUBLE, &value), "read", subject);
    return value;
}

std::vector<double> Hdf5Object::numbers_attribute(const std::string& name) const {
    const std::string subject = attribute_subject(name, name_);
    const Hdf5Handle attribute =
        own(H5Aopen(handle_.id(), name.c_str(), H5P_DEFAULT), "read", subject);
    const Hdf5Handle space = own(H5Aget_space(attribute.id()), "read", subject);
    const hssize_t count = check(H5Sget_simple_extent_npoints(space.id()), "read", subject);
    if (count > 1 << 16) {
        throw Hdf5Error(fmt::format("cannot read {}: it is impossibly long", subject));
    }
    std::vector<double> values(count);
    check(H5Aread(attribute.id(), H5T_NATIVE_DOUBLE, values.data()), "read", subject);
    return values;
}

void Hdf5Object::set_text(const std::string& name, const std::string& value) {
    const char* text = value.c_str();
    write_attribute(handle_.id(), name, name_, hdf5_calls::text_type().id(), &text);
}

void Hdf5Object::set_texts(const std::string& name, const std::vector<std::string>& values) {
    const hsize_t count = values.size();
    std::vector<const char*> texts(count + 1);  // HDF5 takes no null pointer, even for no text.
    std::ranges::transform(values, texts.begin(), [](const auto& value) { return value.c_str(); });
    write_attribute(handle_.id(), name, name_, hdf5_calls::text_type().id(), texts.data(), &count);
}

void Hdf5Object::set_integer(const std::string& name, std::int64_t value) {
    write_attribute(handle_.id(), name, name_, H5T_NATIVE_INT64, &value);
}

void Hdf5Object::set_number(const std::string& name, double value) {
    write_attribute(handle_.id(), name, name_, H5T_NATIVE_DOUBLE, &value);
}

}  // namespace structpca
