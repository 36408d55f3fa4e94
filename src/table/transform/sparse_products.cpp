#include <omp.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/matrix_product.hpp"
#include "numerics/vectors/vectorised.hpp"
#include "table/transform/products.hpp"

namespace structpca {
namespace {

/// Each block of rows sweeps the whole Gram matrix once, so it should be long; but its entries are
/// read many times, so they should stay in the cache.
constexpr Index sparse_gram_rows = 4096;

/// Writes how far each stored entry of a row is from what a zero would give, before the factors.
void departures_of_row(const Transformed& table, Index row, Entries entries, double* out) {
    const auto& view = *table.storage->sparse();
    const Index count = view.starts[row + 1] - view.starts[row];
    const double* stored = view.values + view.starts[row];
    const int* columns = view.indices + view.starts[row];
    if (entries >= Entries::missing) {
        for (Index n = 0; n < count; ++n) {
            out[n] = is_marked(entries, stored[n]) ? 1 : 0;
        }
        return;
    }
    if (table.count_factor.size() > 0) {
        apply_count_factors(table, &table.count_factor[row], 0, stored, count, out);
        stored = out;
    }
    for (Index n = 0; n < count; ++n) {
        const double value = std::isnan(stored[n])
                                 ? table.fill[columns[n]] + table.fitted.row.row(row).dot(
                                                                table.fitted.column.row(columns[n]))
                                 : stored[n];
        out[n] =
            entries == Entries::squares ? value * (value - 2 * table.centre[columns[n]]) : value;
    }
}

/// An entry is row_i (departure_ij + zero_j) column_j.
struct SparseFactors {
    Vector row;
    Vector zero;
    Vector column;
};

SparseFactors sparse_factors(const Transformed& table, Entries entries) {
    if (entries == Entries::values) {
        return {table.row_factor, -table.centre, table.column_factor};
    }
    if (entries == Entries::squares) {
        return {table.row_factor.cwiseAbs2(), table.centre.cwiseAbs2(),
                table.column_factor.cwiseAbs2()};
    }
    const Index columns = table.centre.size();
    return {Vector::Ones(table.size(Side::row)), Vector::Zero(columns), Vector::Ones(columns)};
}

/// Calls body(share, row, column, departure) for each stored entry. Each share is one thread's.
template <class Body>
void for_each_stored_entry(const Transformed& table, Range rows, Entries entries, int shares,
                           const Body& body) {
    const SparseView& view = *table.storage->sparse();
    for_each_own_task(Team(), shares, [&](Index share) {
        const Range own = own_range({static_cast<int>(share), shares, {}}, rows.count);
        std::vector<double> departures(view.columns);
        vectorised([&] {
            for (Index row = rows.first + own.first; row < rows.first + own.end(); ++row) {
                departures_of_row(table, row, entries, departures.data());
                const int* columns = view.indices + view.starts[row];
                const Index count = view.starts[row + 1] - view.starts[row];
                for (Index n = 0; n < count; ++n) {
                    body(share, row, columns[n], departures[n]);
                }
            }
        });
    });
}

/// Products are padded with zeros to whole vectors of this many numbers.
constexpr Index sparse_lanes = 8;

Matrix padded_transpose(const Matrix& matrix) {
    Matrix padded = Matrix::Zero((matrix.cols() + sparse_lanes - 1) / sparse_lanes * sparse_lanes,
                                 matrix.rows());
    padded.topRows(matrix.cols()) = matrix.transpose();
    return padded;
}

void add_scaled_lanes(double* sum, double factor, const double* term, Index count) {
    for (Index first = 0; first < count; first += sparse_lanes) {
#pragma omp simd
        for (Index lane = 0; lane < sparse_lanes; ++lane) {
            sum[first + lane] += factor * term[first + lane];
        }
    }
}

/// Some rows' departures times both factors, by rows and with each column's entries listed too.
struct SparseBlock {
    std::vector<int> places;
    std::vector<double> values;

    struct Tail {
        int first;  ///< An entry of the column.
        int end;    ///< The end of that entry's row.
    };
    std::vector<Tail> tails;
    std::vector<int> column_starts;
};

SparseBlock read_sparse_block(const Transformed& table, const std::vector<int>& place_of,
                              Index first_row, Index end_row) {
    const auto& view = *table.storage->sparse();
    SparseBlock block{{}, {}, {}, std::vector<int>(table.size(Side::column) + 1)};
    std::vector<double> departures(view.columns);
    std::vector<int> row_ends;
    for (Index row = first_row; row < end_row; ++row) {
        vectorised([&] { departures_of_row(table, row, Entries::values, departures.data()); });
        for (int at = view.starts[row]; at < view.starts[row + 1]; ++at) {
            if (const int column = view.indices[at]; place_of[column] >= 0) {
                block.places.push_back(place_of[column]);
                block.values.push_back(table.row_factor[row] * table.column_factor[column] *
                                       departures[at - view.starts[row]]);
                ++block.column_starts[place_of[column] + 1];
            }
        }
        row_ends.push_back(static_cast<int>(block.places.size()));
    }
    std::partial_sum(block.column_starts.begin(), block.column_starts.end(),
                     block.column_starts.begin());
    std::vector<int> next = block.column_starts;
    block.tails.resize(block.places.size());
    int at = 0;
    for (const int end : row_ends) {
        for (; at < end; ++at) {
            block.tails[next[block.places[at]]++] = {at, end};
        }
    }
    return block;
}

/// One column of the Gram matrix at a time, so that the scattered sums stay in the nearest cache.
void add_sparse_block(const SparseBlock& block, Matrix& gram) {
#pragma omp parallel for schedule(dynamic, 16)
    for (Index column = 0; column < gram.cols(); ++column) {
        double* sums = gram.col(column).data();
        const int* places = block.places.data();
        const double* values = block.values.data();
        for (int n = block.column_starts[column]; n < block.column_starts[column + 1]; ++n) {
            const SparseBlock::Tail tail = block.tails[n];
            const double factor = values[tail.first];
            for (int at = tail.first; at < tail.end; ++at) {
                sums[places[at]] += factor * values[at];
            }
        }
    }
}

}  // namespace

Matrix sparse_product(const Transformed& table, Range rows, Side side, const Matrix& block,
                      Entries entries) {
    SparseFactors factors = sparse_factors(table, entries);
    factors.row.head(rows.first).setZero();
    factors.row.tail(factors.row.size() - rows.end()).setZero();
    const int shares = omp_get_max_threads();
    if (side == Side::row) {
        const Matrix terms =
            padded_transpose(factors.column.asDiagonal() * table.to_stored_columns(block));
        Matrix sums = Matrix::Zero(terms.rows(), factors.row.size());
        for_each_stored_entry(table, rows, entries, shares,
                              [out = sums.data(), in = terms.data(), width = terms.rows()](
                                  Index /*share*/, Index row, Index column, double departure) {
                                  add_scaled_lanes(out + row * width, departure,
                                                   in + column * width, width);
                              });
        sums.colwise() += Vector(product(terms, factors.zero));
        return factors.row.asDiagonal() * sums.topRows(block.cols()).transpose();
    }
    const Matrix terms = padded_transpose(factors.row.asDiagonal() * block);
    const Index columns = factors.zero.size();
    Matrix parts = Matrix::Zero(terms.rows(), columns * shares);
    for_each_stored_entry(table, rows, entries, shares,
                          [out = parts.data(), in = terms.data(), width = terms.rows(), columns](
                              Index share, Index row, Index column, double departure) {
                              add_scaled_lanes(out + (share * columns + column) * width, departure,
                                               in + row * width, width);
                          });
    auto sums = parts.leftCols(columns);
    for (Index share = 1; share < shares; ++share) {
        sums += parts.middleCols(share * columns, columns);
    }
    add_product(sums, terms.rowwise().sum(), factors.zero.transpose());
    return table.from_stored_columns(factors.column.asDiagonal() *
                                     sums.topRows(block.cols()).transpose());
}

Matrix sparse_column_gram(const Transformed& table, Range rows, const Stage& stage) {
    const Index size = table.size(Side::column);
    std::vector<int> place_of(table.centre.size(), -1);
    for (Index j = 0; j < size; ++j) {
        place_of[table.columns[j]] = static_cast<int>(j);
    }
    Matrix gram = Matrix::Zero(size, size);
    for (Index first = rows.first; first < rows.end(); first += sparse_gram_rows) {
        stage(static_cast<double>(first - rows.first) / static_cast<double>(rows.count));
        add_sparse_block(read_sparse_block(table, place_of, first,
                                           std::min(first + sparse_gram_rows, rows.end())),
                         gram);
    }

    // With Y = S - r m^T and t = Y^T r, Y^T Y = S^T S - m t^T - t m^T - |r|^2 m m^T.
    const Vector shift = table.from_stored_columns(table.centre.cwiseProduct(table.column_factor));
    const Vector partner =
        sparse_product(table, rows, Side::column, table.row_factor, Entries::values) +
        table.row_factor.segment(rows.first, rows.count).squaredNorm() / 2 * shift;
    for (Index j = 0; j < gram.cols(); ++j) {
        const Index below = gram.rows() - j;
        gram.col(j).tail(below) -= shift[j] * partner.tail(below) + partner[j] * shift.tail(below);
    }
    return gram;
}

}  // namespace structpca
