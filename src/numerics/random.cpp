#include "structpca/model/random.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "numerics/threefry.hpp"
#include "numerics/vectors/slabs.hpp"

namespace structpca {
namespace {

/// Two random words. `domain` keeps the derivation of keys apart from the draws.
inline WordPair random_words(std::uint64_t key, std::uint64_t counter, std::uint64_t domain = 0) {
    return threefry({counter, domain}, {key, 0});
}

template <class Real>
using WordOf = std::conditional_t<std::is_same_v<Real, float>, std::uint32_t, std::uint64_t>;

/// The midpoint of one of 2^52 cells of (0, 1), or 2^23 for a float, from the word's high bits.
/// Setting the bits vectorises; a conversion does not.
template <class Real = double>
inline Real to_unit_interval(WordOf<Real> word) {
    using Limits = std::numeric_limits<Real>;
    constexpr int unused = 8 * sizeof word - Limits::digits + 1;
    return std::bit_cast<Real>(word >> unused | std::bit_cast<WordOf<Real>>(Real{1})) -
           (1 - Limits::epsilon() / 2);
}

/// The value, with its sign changed if the word's lowest bit is set.
template <class Real>
inline Real with_sign_of_bit(Real value, WordOf<Real> word) {
    return std::bit_cast<Real>(std::bit_cast<WordOf<Real>>(value) ^ word << (8 * sizeof word - 1));
}

/// The sum of (-square)^k / (2k + offset)! up to rounding, for a square of at most (pi / 4)^2.
template <class Real, int offset, int k = 0>
inline Real sine_series(Real square) {
    if constexpr (k == (std::is_same_v<Real, float> ? 4 : 8)) {
        return 1;
    } else {
        constexpr auto ratio =
            static_cast<Real>(1.0 / ((2 * k + offset + 1) * (2 * k + offset + 2)));
        return 1 - ratio * square * sine_series<Real, offset, k + 1>(square);
    }
}

constexpr std::ptrdiff_t batch_counters = 32;

/// Each counter gives two words of 64 bits, or four of 32.
template <class Real>
using WordBatch =
    std::array<WordOf<Real>, 2 * batch_counters * sizeof(std::uint64_t) / sizeof(Real)>;

template <class Real>
inline WordBatch<Real> random_batch(std::uint64_t key, std::uint64_t first) {
    constexpr std::ptrdiff_t turns = 4;
    constexpr std::ptrdiff_t lanes = batch_counters / turns;
    alignas(64) std::array<std::uint64_t, 2 * batch_counters> drawn;
#pragma GCC unroll 1
    for (std::ptrdiff_t i = 0; i < lanes; ++i) {
        std::array<WordPair, turns> words;
        for (std::ptrdiff_t k = 0; k < turns; ++k) {
            words[k] = {first + k * lanes + i, 0};
        }
        threefry_each(words, {key, 0});
        for (std::ptrdiff_t k = 0; k < turns; ++k) {
            drawn[k * lanes + i] = words[k].first;
            drawn[batch_counters + k * lanes + i] = words[k].second;
        }
    }
    return std::bit_cast<WordBatch<Real>>(drawn);
}

/// Fills `values` from the counters that start at `counter`, and returns the next unused one.
/// transform(words, out) turns a batch of words into as many values.
template <class Real, class Transform>
std::uint64_t fill_by_batches(std::span<Real> values, std::uint64_t key, std::uint64_t counter,
                              const Transform& transform) {
    for_each_slab(std::ssize(values), [=](Slab slab) {
        alignas(64) std::array<Real, std::tuple_size_v<WordBatch<Real>>> last;
        for (std::ptrdiff_t begin = slab.begin; begin < slab.end; begin += std::ssize(last)) {
            const bool whole = begin + std::ssize(last) <= slab.end;
            transform(random_batch<Real>(key, counter + begin),
                      whole ? values.data() + begin : last.data());
            if (!whole) {
                copy_entries(last.data(), slab.end - begin, values.data() + begin);
            }
        }
    });
    return counter + values.size();
}

/// Box and Muller's transform. The angle is drawn in one quadrant, where a short series gives its
/// sine and cosine, and two spare bits give the signs.
template <class Real>
std::uint64_t fill_with_normals(std::span<Real> values, std::uint64_t key, std::uint64_t counter) {
    return fill_by_batches(values, key, counter, [](const WordBatch<Real>& words, Real* out) {
        constexpr std::size_t half = std::tuple_size_v<WordBatch<Real>> / 2;
        alignas(64) std::array<Real, half> logarithms;
#pragma omp simd
        for (std::size_t i = 0; i < half; ++i) {
            if constexpr (std::is_same_v<Real, float>) {
                logarithms[i] = logf(to_unit_interval<Real>(words[i]));
            } else {
                logarithms[i] = std::log(to_unit_interval<Real>(words[i]));
            }
        }
#pragma omp simd
        for (std::size_t i = 0; i < half; ++i) {
            const Real radius = std::sqrt(-logarithms[i]);
            // From the diagonal, so that the sum and the difference are sqrt(2) cos and sqrt(2)
            // sin.
            const Real angle = (to_unit_interval<Real>(words[half + i]) - Real{0.5}) *
                               (std::numbers::pi_v<Real> / 2);
            const Real cosine = sine_series<Real, 0>(angle * angle);
            const Real sine = angle * sine_series<Real, 1>(angle * angle);
            out[i] = with_sign_of_bit(radius * (cosine - sine), words[i]);
            out[half + i] = with_sign_of_bit(radius * (cosine + sine), words[half + i]);
        }
    });
}

}  // namespace

RandomStream RandomStream::child(std::string_view purpose) const {
    std::uint64_t key = random_words(key_, purpose.size(), 1).first;
    for (const char letter : purpose) {
        key = random_words(key, static_cast<unsigned char>(letter), 2).first;
    }
    return RandomStream(key);
}

RandomStream::result_type RandomStream::operator()() {
    return random_words(key_, counter_++).first;
}

double RandomStream::uniform() {
    return to_unit_interval((*this)());
}

double RandomStream::normal() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
}

std::uint64_t RandomStream::below(std::uint64_t bound) {
    if (bound == 0) {
        throw std::invalid_argument("no whole number from 0 is below a bound of 0");
    }
    // Words under 2^64 mod bound are redrawn, so that every remainder is equally likely.
    for (;;) {
        const std::uint64_t word = (*this)();
        if (word >= bound || word >= -bound % bound) {
            return word % bound;
        }
    }
}

void RandomStream::fill_uniform(std::span<double> values) {
    counter_ =
        fill_by_batches(values, key_, counter_, [](const WordBatch<double>& words, double* out) {
            std::ranges::transform(words, out, to_unit_interval<double>);
        });
}

void RandomStream::fill_normal(std::span<double> values) {
    counter_ = fill_with_normals(values, key_, counter_);
}

void RandomStream::fill_normal(std::span<float> values) {
    counter_ = fill_with_normals(values, key_, counter_);
}

void RandomStream::shuffle(std::span<double> values) {
    // Fisher and Yates. Drawing the places by batches lets the cache misses of the swaps overlap.
    std::array<std::uint64_t, 64> places{};
    for (std::size_t left = values.size(); left > 1;) {
        const std::size_t count = std::min(places.size(), left - 1);
        for (std::size_t i = 0; i < count; ++i) {
            places[i] = below(left - i);
        }
        for (std::size_t i = 0; i < count; ++i) {
            std::swap(values[--left], values[places[i]]);
        }
    }
}

}  // namespace structpca
