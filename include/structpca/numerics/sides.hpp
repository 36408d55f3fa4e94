#pragma once

#include <array>

namespace structpca {

/// A rectangular spike u v^T has two sides: u has an entry for each row, and v for each column.
enum class Side { row, column };
inline constexpr std::array<Side, 2> both_sides{Side::row, Side::column};

constexpr Side opposite(Side side) {
    return side == Side::row ? Side::column : Side::row;
}

template <class Value>
struct Sides {
    Value row;
    Value column;

    Value& operator[](Side side) { return side == Side::row ? row : column; }
    const Value& operator[](Side side) const { return side == Side::row ? row : column; }
};

}  // namespace structpca
