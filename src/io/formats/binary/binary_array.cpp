#include "io/formats/binary/binary_array.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <utility>
#include <vector>

#include "io/formats/lines/line_file.hpp"
#include "io/formats/lines/open_file.hpp"
#include "io/formats/room.hpp"

namespace structpca {
namespace {

template <class Number, class Value>
void convert_elements(const char* bytes, std::size_t count, Value* values) {
    for (std::size_t i = 0; i < count; ++i) {
        Number number{};
        std::memcpy(static_cast<void*>(&number), bytes + i * sizeof number, sizeof number);
        values[i] = static_cast<Value>(number);
    }
}

template <class Number>
constexpr ElementType element_of(double relative_rounding = 0, double absolute_rounding = 0) {
    constexpr bool single = sizeof(Number) <= 2 || std::is_same_v<Number, float>;
    return {sizeof(Number), relative_rounding, absolute_rounding, convert_elements<Number, double>,
            single ? &convert_elements<Number, float> : nullptr};
}

constexpr std::array<std::pair<std::string_view, ElementType>, 12> element_types{{
    {"f8", element_of<double>(0x1p-53)},
    {"f4", element_of<float>(0x1p-24)},
    {"f2", element_of<Eigen::half>(0x1p-11, 0x1p-25)},
    {"i8", element_of<std::int64_t>()},
    {"i4", element_of<std::int32_t>()},
    {"i2", element_of<std::int16_t>()},
    {"i1", element_of<std::int8_t>()},
    {"u8", element_of<std::uint64_t>()},
    {"u4", element_of<std::uint32_t>()},
    {"u2", element_of<std::uint16_t>()},
    {"u1", element_of<std::uint8_t>()},
    {"b1", element_of<std::uint8_t>()},
}};

[[noreturn]] void refuse_short_array(const Source& source, const BinaryArray& array,
                                     std::uint64_t bytes_present) {
    const std::uint64_t whole = bytes_present / array.type.size;
    const auto [row, column] = array.column_major
                                   ? std::pair(whole % array.rows, whole / array.rows)
                                   : std::pair(whole / array.columns, whole % array.columns);
    source.refuse(fmt::format("the file is cut short at row {}, column {} of a {} x {} matrix",
                              row + 1, column + 1, array.rows, array.columns));
}

/// Fills `values` with a run of lines: rows or columns, whichever the file stores in one piece.
/// fetch(offset in the run, count, buffer) brings their bytes, in order.
template <class Value, class Fetch>
void fill_with_lines(const BinaryArray& array, void (*convert)(const char*, std::size_t, Value*),
                     const Fetch& fetch, Eigen::MatrixX<Value>& values) {
    // Rows are turned a few at a time, so that the block stays in cache and each write fills whole
    // cache lines.
    const auto [lines, length] = array.column_major ? std::pair(values.cols(), values.rows())
                                                    : std::pair(values.rows(), values.cols());
    const std::size_t size = array.type.size;
    const Index step = std::clamp<Index>((Index{1} << 21) / length, 1, 32);
    Eigen::VectorX<char> bytes(step * length * size);
    Eigen::MatrixX<Value> block(length, array.column_major ? 0 : step);
    for (Index first = 0; first < lines; first += step) {
        const Index taken = std::min(step, lines - first);
        const std::size_t count = taken * length;
        fetch(first * length * size, count * size, bytes.data());
        if (array.byte_order != std::endian::native) {
            for (std::size_t i = 0; i < count; ++i) {
                std::reverse(bytes.data() + i * size, bytes.data() + (i + 1) * size);
            }
        }
        if (array.column_major) {
            convert(bytes.data(), count, values.data() + first * length);
        } else {
            convert(bytes.data(), count, block.data());
            values.middleRows(first, taken) = block.leftCols(taken).transpose();
        }
    }
}

class ArrayLines final : public LineFile {
  public:
    ArrayLines(const Source& source, const BinaryArray& array, std::uint64_t data_bytes)
        : LineFile({source.path(),
                    {static_cast<Index>(array.rows), static_cast<Index>(array.columns)},
                    array.column_major ? Side::column : Side::row,
                    true}),
          file_(source.path()),
          array_(array),
          start_(std::filesystem::file_size(source.path()) - data_bytes) {}

    double bytes(Range lines) const override {
        return static_cast<double>(lines.count * length()) *
               (array_.type.convert_single != nullptr ? 4 : 8);
    }

    Lines read(Range lines) const override {
        return array_.type.convert_single != nullptr ? read_as(array_.type.convert_single, lines)
                                                     : read_as(array_.type.convert, lines);
    }

  private:
    Index length() const { return layout().shape[opposite(layout().side)]; }

    template <class Value>
    Lines read_as(void (*convert)(const char*, std::size_t, Value*), Range lines) const {
        // A panel is used too briefly to repay the turning of its rows.
        constexpr Index longest_panel = 256;
        BinaryArray order = array_;
        order.column_major = array_.column_major || lines.count <= longest_panel;
        const auto values =
            std::make_shared<Eigen::MatrixX<Value>>(order.column_major ? length() : lines.count,
                                                    order.column_major ? lines.count : length());
        const std::uint64_t start = start_ + lines.first * length() * array_.type.size;
        fill_with_lines(
            order, convert,
            [&](std::uint64_t offset, std::size_t count, char* buffer) {
                file_.read(start + offset, count, buffer);
            },
            *values);
        const bool turned = order.column_major != array_.column_major;
        Sides<Index> corner{0, 0};
        corner[layout().side] = lines.first;
        if (turned && !std::isfinite(values->sum())) {
            require_no_infinity<Value>(layout().path, values->transpose(), corner);
        } else if (!turned) {
            require_no_infinity(layout().path, *values, corner);
        }
        using View = StridedView<Value>;
        return {TableView(turned ? View{lines.count, length(), values->data(), length(), 1}
                                 : View{values->rows(), values->cols(), values->data(), 1,
                                        values->rows()}),
                values};
    }

    OpenFile file_;
    BinaryArray array_;
    std::uint64_t start_;
};

}  // namespace

const ElementType* find_element_type(std::string_view code) {
    for (const auto& [name, type] : element_types) {
        if (name == code) {
            return &type;
        }
    }
    return nullptr;
}

Contents read_binary_array(Source& source, const BinaryArray& array) {
    const std::size_t size = array.type.size;
    if (const auto left = source.remaining();
        left && array.columns > 0 && *left / size / array.columns < array.rows) {
        refuse_short_array(source, array, *left);
    }
    const auto refuse_more = [&] {
        source.refuse(fmt::format("more data follows the {} x {} matrix that the header announces",
                                  array.rows, array.columns));
    };
    Contents table;
    table.relative_rounding = array.type.relative_rounding;
    table.absolute_rounding = array.type.absolute_rounding;
    if (const auto left = source.remaining(); left && source.request().by_lines) {
        require_values(source.origin(), array.rows, array.columns);
        if (*left > array.rows * array.columns * size) {
            refuse_more();
        }
        table.lines = std::make_shared<ArrayLines>(source, array, *left);
        return table;
    }
    const auto fetch = [&](std::uint64_t offset, std::size_t count, char* buffer) {
        if (const std::size_t got = source.read(buffer, count); got < count) {
            refuse_short_array(source, array, offset + got);
        }
    };
    fill_with_lines(array, array.type.convert, fetch,
                    table.values.emplace<Matrix>(source.allocate(array.rows, array.columns)));
    // Reading to the end also makes zlib verify its checksum.
    if (char next = 0; source.read(&next, 1) > 0) {
        refuse_more();
    }
    return table;
}

std::uint64_t header_integer(std::string_view bytes, std::endian byte_order) {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        const std::size_t place = byte_order == std::endian::big ? i : bytes.size() - 1 - i;
        value = value << 8 | static_cast<unsigned char>(bytes[place]);
    }
    return value;
}

}  // namespace structpca
