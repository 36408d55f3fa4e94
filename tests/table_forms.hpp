#pragma once

#include <cmath>
#include <limits>

#include "structpca/model/random.hpp"
#include "structpca/numerics/table_values.hpp"

namespace structpca {

inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

inline DenseView dense_view(const Matrix& table) {
    return {table.rows(), table.cols(), table.data(), 1, table.rows()};
}

/// Allele counts of two populations, most of them 0, with a constant marker and missing calls.
inline Matrix two_populations(Index rows, Index columns) {
    RandomStream random(4);
    Matrix table(rows, columns);
    for (Index j = 0; j < columns; ++j) {
        for (Index i = 0; i < rows; ++i) {
            const double frequency = (i + j) % 2 == 0 ? 0.01 : 0.14;
            table(i, j) = (random.uniform() < frequency) + (random.uniform() < frequency);
        }
    }
    table.col(3).setZero();
    table(1, 2) = table(rows - 1, columns - 1) = no_value;
    return table;
}

inline PackedGenotypes packed_form(const Matrix& table) {
    const Index bytes = (table.rows() + 3) / 4;
    PackedGenotypes packed{table.rows(), table.cols(),
                           std::vector<std::uint8_t>(bytes * table.cols())};
    for (Index j = 0; j < table.cols(); ++j) {
        for (Index i = 0; i < table.rows(); ++i) {
            const double count = table(i, j);
            const int code = std::isnan(count) ? 1 : count == 2 ? 0 : count == 1 ? 2 : 3;
            packed.codes[j * bytes + i / 4] |= static_cast<std::uint8_t>(code << (2 * (i % 4)));
        }
    }
    return packed;
}

inline SparseRows sparse_form(const Matrix& table) {
    SparseRows sparse(table.rows(), table.cols());
    for (Index i = 0; i < table.rows(); ++i) {
        sparse.startVec(i);
        for (Index j = 0; j < table.cols(); ++j) {
            if (table(i, j) != 0) {
                sparse.insertBack(i, j) = table(i, j);
            }
        }
    }
    sparse.finalize();
    return sparse;
}

}  // namespace structpca
