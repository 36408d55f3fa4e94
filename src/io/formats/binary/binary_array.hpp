#pragma once

#include <bit>
#include <cstdint>

#include "io/formats/source.hpp"
#include "io/formats/table.hpp"

namespace structpca {

/// A way to store one number.
struct ElementType {
    std::size_t size;
    double relative_rounding;
    double absolute_rounding;
    /// Converts `count` elements in this machine's byte order.
    void (*convert)(const char* bytes, std::size_t count, double* values);
    /// The same to floats; null unless they hold every such number exactly.
    void (*convert_single)(const char* bytes, std::size_t count, float* values);
};

/// The type that NumPy calls `code`, such as "f8" or "u1"; null if it is no real number.
const ElementType* find_element_type(std::string_view code);

/// Numbers packed without gaps, from the end of a header to the end of the file.
struct BinaryArray {
    ElementType type;
    std::endian byte_order;
    std::uint64_t rows;
    std::uint64_t columns;
    bool column_major;
};

/// Holds the matrix and a few of its rows, never a second copy. It heeds `Request::by_lines`.
Contents read_binary_array(Source& source, const BinaryArray& array);

/// The unsigned integer in a header's field of up to eight bytes.
std::uint64_t header_integer(std::string_view bytes, std::endian byte_order);

}  // namespace structpca
