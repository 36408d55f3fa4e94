// IDX, the format of MNIST: two zero bytes, a type, a rank, the lengths, then big-endian numbers.
// Each item along the first axis becomes a row.

#include <array>

#include "io/formats/binary/binary_array.hpp"
#include "io/formats/formats.hpp"

namespace structpca {
namespace {

const ElementType* idx_element_type(char code) {
    constexpr std::array from_eight{"u1", "i1", "", "i2", "i4", "f4", "f8"};
    return code >= 0x08 && code <= 0x0E ? find_element_type(from_eight[code - 0x08]) : nullptr;
}

}  // namespace

bool is_idx(const Source& source) {
    const std::string_view head = source.head();
    return head.size() >= 4 && head[0] == 0 && head[1] == 0 && idx_element_type(head[2]) != nullptr;
}

Contents read_idx(Source& source) {
    const std::string signature = source.read_header(4);
    const int rank = static_cast<unsigned char>(signature[3]);
    if (rank < 2) {
        source.refuse(
            "this IDX file is a plain list, such as a data set's labels; name its images");
    }
    const auto next_length = [&] {
        return header_integer(source.read_header(4), std::endian::big);
    };
    const std::uint64_t rows = next_length();
    std::uint64_t columns = 1;
    for (int axis = 1; axis < rank; ++axis) {
        columns *= next_length();
        if (columns >> 32 != 0) {
            source.refuse("the IDX header is damaged: it claims over 2^32 numbers in one item");
        }
    }
    return read_binary_array(
        source, {*idx_element_type(signature[2]), std::endian::big, rows, columns, false});
}

}  // namespace structpca
