#include "io/formats/table.hpp"

#include <fmt/format.h>

#include <array>
#include <limits>
#include <utility>

#include "io/formats/genotypes/markers.hpp"
#include "io/formats/lines/line_file.hpp"
#include "io/formats/room.hpp"
#include "support/input_error.hpp"

namespace structpca {

Contents::Contents(Contents&& other) noexcept {  // NOLINT(bugprone-exception-escape): as below.
    *this = std::move(other);
}

// NOLINTNEXTLINE(bugprone-exception-escape): an empty sparse matrix allocates four bytes.
Contents& Contents::operator=(Contents&& other) noexcept {
    if (auto* sparse = std::get_if<SparseRows>(&other.values)) {
        values.emplace<SparseRows>().swap(*sparse);
    } else {
        values = std::move(other.values);
    }
    lines = std::move(other.lines);
    TableFacts::operator=(std::move(other));
    return *this;
}

std::pair<Index, Index> shape_of(const Contents& contents) {
    if (!contents.lines) {
        return shape_of(view_of(contents.values));
    }
    const Sides<Index>& shape = contents.lines->layout().shape;
    return {shape.row, shape.column};
}

void refuse_entry(const std::string& origin, Index row, Index column, double value) {
    throw InputError(fmt::format(
        "{}: row {}, column {} (counting from 1) is {}; every entry must be a finite number",
        origin, row + 1, column + 1, value));
}

Matrix take_dense(Contents& contents, const std::string& origin) {
    Matrix dense;
    if (const auto* sparse = std::get_if<SparseRows>(&contents.values)) {
        dense = allocate_matrix(origin, sparse->rows(), sparse->cols());
        dense = *sparse;
    } else if (const auto* packed = std::get_if<PackedGenotypes>(&contents.values)) {
        constexpr std::array<double, 4> copies{2, std::numeric_limits<double>::quiet_NaN(), 1, 0};
        dense = allocate_matrix(origin, packed->samples, packed->markers);
        for (Index marker = 0; marker < packed->markers; ++marker) {
            const std::uint8_t* codes = &packed->codes[marker * bytes_per_marker(packed->samples)];
            for (Index sample = 0; sample < packed->samples; ++sample) {
                dense(sample, marker) = copies[code_at(codes, sample)];
            }
        }
    } else {
        dense = std::move(std::get<Matrix>(contents.values));
    }
    contents.values = Matrix();
    return dense;
}

}  // namespace structpca
