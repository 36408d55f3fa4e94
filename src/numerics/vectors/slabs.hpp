#pragma once

#include <omp.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>

#include "numerics/vectors/vectorised.hpp"

/// Threads share the rows of a long array by slabs. The cut depends on the length alone, and
/// partial sums are added slab by slab, so a result does not depend on who computed what.
namespace structpca {

struct Slab {
    std::ptrdiff_t number;
    std::ptrdiff_t begin;
    std::ptrdiff_t end;

    std::ptrdiff_t rows() const { return end - begin; }
};

constexpr std::ptrdiff_t max_slabs = 256;

inline std::ptrdiff_t slab_count(std::ptrdiff_t rows) {
    constexpr std::ptrdiff_t least_rows = 4096;
    return std::clamp<std::ptrdiff_t>((rows + least_rows - 1) / least_rows, 1, max_slabs);
}

/// Calls body(slab) for every slab. It must not throw.
template <class Body>
void share_slabs(std::ptrdiff_t rows, const Body& body) {
    const std::ptrdiff_t count = slab_count(rows);
    // Whole cache lines, so that no two threads write to one.
    const std::ptrdiff_t width = ((rows + count - 1) / count + 15) / 16 * 16;
    const auto run = [&](std::ptrdiff_t k) {
        body(Slab{k, std::min(k * width, rows), std::min((k + 1) * width, rows)});
    };
    // Even a team of one thread costs a system call. Inside a caller's own team it is still needed,
    // so that the body's thread number is 0.
    if (count == 1 || (omp_get_max_threads() == 1 && omp_in_parallel() == 0)) {
        for (std::ptrdiff_t k = 0; k < count; ++k) {
            run(k);
        }
        return;
    }
#pragma omp parallel for schedule(static)
    for (std::ptrdiff_t k = 0; k < count; ++k) {
        run(k);
    }
}

/// The same for a body with loops of its own, which are compiled for the CPU's widest vectors.
template <class Body>
void for_each_slab(std::ptrdiff_t rows, const Body& body) {
    // In a local copy, the compiler can see that the loops leave the captured values alone.
    share_slabs(rows, [&](Slab slab) { vectorised([&] { Body{body}(slab); }); });
}

/// Rows are taken by pieces that stay in the first cache, for a block of a few columns.
template <class Real>
constexpr std::ptrdiff_t piece_rows = 4096 / sizeof(Real);

/// Calls body(slab's number, first row, rows) for pieces that cover the rows.
template <class Real = double, class Body>
void for_each_piece_of_rows(std::ptrdiff_t rows, const Body& body) {
    share_slabs(rows, [&](Slab slab) {
        for (std::ptrdiff_t begin = slab.begin; begin < slab.end; begin += piece_rows<Real>) {
            body(slab.number, begin, std::min(piece_rows<Real>, slab.end - begin));
        }
    });
}

/// The sum of body(slab) over the slabs. It is a number, or a short array of fixed size.
template <class Body>
auto sum_over_slabs(std::ptrdiff_t rows, const Body& body) {
    std::array<std::invoke_result_t<Body, Slab>, max_slabs> parts;
    for_each_slab(rows, [&parts, body](Slab slab) { parts[slab.number] = body(slab); });
    return std::accumulate(parts.begin() + 1, parts.begin() + slab_count(rows), parts[0]);
}

}  // namespace structpca
