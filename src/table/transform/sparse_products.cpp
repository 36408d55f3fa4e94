#include <omp.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/matrix_product.hpp"
#include "numerics/vectors/pack.hpp"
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
    const Index count = view.start(row + 1) - view.start(row);
    const double* stored = view.values + view.start(row);
    const int* columns = view.indices + view.start(row);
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
    int holes = 0;
#pragma omp simd reduction(+ : holes)
    for (Index n = 0; n < count; ++n) {
        out[n] = stored[n];
        holes += std::isnan(stored[n]) ? 1 : 0;
    }
    for (Index n = 0; holes > 0 && n < count; ++n) {
        if (std::isnan(out[n])) {
            out[n] = table.fill[columns[n]];
            for (Index k = 0; k < table.fitted.row.cols(); ++k) {
                out[n] += table.fitted.row(row, k) * table.fitted.column(columns[n], k);
            }
        }
    }
    for (Index n = 0; entries == Entries::squares && n < count; ++n) {
        out[n] *= out[n] - 2 * table.centre[columns[n]];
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

/// A row's stored entries, as they enter a product.
template <class Number>
struct SparseLine {
    const int* columns;
    const Number* values;
    Index count;
};

/// For `chunk` vectors of the block, which stay in registers: `own` gathers from `block`, or is
/// scattered to it.
template <int bytes, Index chunk, bool gathers, class Number>
void exchange_chunk(const SparseLine<Number>& line, Number* own, Number* block, Index width) {
    constexpr Index lanes = bytes / sizeof(Number);
    constexpr Index parts = chunk / lanes;
    using Register = Pack<Number, lanes>;
    typename Register::Lanes held[parts];
#pragma GCC unroll 16
    for (Index part = 0; part < parts; ++part) {
        held[part] = Register::at(own + part * lanes).values;
    }
    const auto [columns, values, count] = line;
    for (Index n = 0; n < count; ++n) {
        Number* place = block + columns[n] * width;
        const Number value = values[n];
#pragma GCC unroll 16
        for (Index part = 0; part < parts; ++part) {
            Register& other = Register::at(place + part * lanes);
            if constexpr (gathers) {
                held[part] += value * other.values;
            } else {
                other.values += value * held[part];
            }
        }
    }
#pragma GCC unroll 16
    for (Index part = 0; part < (gathers ? parts : 0); ++part) {
        Register::at(own + part * lanes).values = held[part];
    }
}

template <bool gathers, class Number>
void exchange(const SparseLine<Number>& line, Number* own, Number* block, Index width) {
    constexpr Index lanes = TurnedBlock<Number>::lanes;
    vectorised_by_lanes([&]<int doubles>(Constant<doubles>) {
        constexpr int bytes = 8 * doubles;
        Index first = 0;
        for (; first + 4 * lanes <= width; first += 4 * lanes) {
            exchange_chunk<bytes, 4 * lanes, gathers>(line, own + first, block + first, width);
        }
        for (; first + 2 * lanes <= width; first += 2 * lanes) {
            exchange_chunk<bytes, 2 * lanes, gathers>(line, own + first, block + first, width);
        }
        if (first < width) {
            exchange_chunk<bytes, lanes, gathers>(line, own + first, block + first, width);
        }
    });
}

template <class Number>
Matrix sparse_pass_in(const Transformed& table, const Pass& pass, Matrix& along) {
    const StoredRows& view = *table.storage->sparse();
    const SparseFactors factors = sparse_factors(table, pass.entries);
    const Index columns = factors.zero.size();
    const Index width = along.cols();
    const Range rows = pass.lines.range;
    // The stored entries carry their columns' factors, which keeps them within a float's range.
    const Vector zero = factors.zero.cwiseProduct(factors.column);
    TurnedBlock<Number> across(width, pass.across != nullptr ? columns : 0);
    Eigen::RowVectorXd of_zeros;
    if (pass.across != nullptr) {
        const Matrix terms = table.to_stored_columns(*pass.across);
        (*across).topRows(width) = terms.transpose().cast<Number>();
        of_zeros = product(zero.transpose(), terms);
    }
    const int shares = omp_get_max_threads();
    std::vector<TurnedBlock<Number>> sums(shares, {width, pass.back ? columns : 0});
    for_each_own_task(Team(), shares, [&](Index share) {
        const Range own = own_range({static_cast<int>(share), shares, {}}, rows.count);
        std::vector<double> departures(columns);
        std::vector<Number> values(columns);
        TurnedBlock<Number> buffer(width, 1);
        auto middle = *buffer;
        for (Index row = rows.first + own.first; row < rows.first + own.end(); ++row) {
            const SparseLine<Number> line{view.indices + view.start(row), values.data(),
                                          view.start(row + 1) - view.start(row)};
            vectorised([&] {
                departures_of_row(table, row, pass.entries, departures.data());
#pragma omp simd
                for (Index n = 0; n < line.count; ++n) {
                    values[n] =
                        static_cast<Number>(departures[n] * factors.column[line.columns[n]]);
                }
            });
            if (pass.across != nullptr) {
                middle.setZero();
                exchange<true>(line, middle.data(), (*across).data(), middle.rows());
                along.row(row) +=
                    factors.row[row] *
                    (middle.col(0).head(width).transpose().template cast<double>() + of_zeros);
            }
            if (pass.back) {
                middle.col(0).head(width) =
                    (factors.row[row] * along.row(row).transpose()).template cast<Number>();
                exchange<false>(line, middle.data(), (*sums[share]).data(), middle.rows());
            }
        }
    });
    if (!pass.back) {
        return {};
    }
    Matrix result = product(zero, product(factors.row.segment(rows.first, rows.count).transpose(),
                                          along.middleRows(rows.first, rows.count)));
    for (TurnedBlock<Number>& sum : sums) {
        result += (*sum).topRows(width).transpose().template cast<double>();
    }
    return table.from_stored_columns(result);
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
    std::vector<double> departures(table.centre.size());
    std::vector<int> row_ends;
    for (Index row = first_row; row < end_row; ++row) {
        vectorised([&] { departures_of_row(table, row, Entries::values, departures.data()); });
        for (Index at = view.start(row); at < view.start(row + 1); ++at) {
            if (const int column = view.indices[at]; place_of[column] >= 0) {
                block.places.push_back(place_of[column]);
                block.values.push_back(table.row_factor[row] * table.column_factor[column] *
                                       departures[at - view.start(row)]);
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

Matrix sparse_pass(const Transformed& table, const Pass& pass, Matrix& along) {
    return pass.single ? sparse_pass_in<float>(table, pass, along)
                       : sparse_pass_in<double>(table, pass, along);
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
    Matrix factors = table.row_factor;
    const Vector partner =
        sparse_pass(table, {.lines = {Side::row, rows}, .back = true}, factors) +
        table.row_factor.segment(rows.first, rows.count).squaredNorm() / 2 * shift;
    for (Index j = 0; j < gram.cols(); ++j) {
        const Index below = gram.rows() - j;
        gram.col(j).tail(below) -= shift[j] * partner.tail(below) + partner[j] * shift.tail(below);
    }
    return gram;
}

}  // namespace structpca
