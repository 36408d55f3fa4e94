#include "structpca/model/random.hpp"

#include <array>
#include <bit>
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

/// The midpoint of one of 2^52 cells of (0, 1). Setting the bits vectorises; a conversion does not.
inline double to_unit_interval(std::uint64_t word) {
    return std::bit_cast<double>(word >> 12 | 0x3ff0000000000000) - (1 - 0x1p-53);
}

constexpr std::ptrdiff_t half_batch = 32;
using RandomBatch = std::array<double, 2 * half_batch>;

/// Fills `values` from the counters that start at `counter`, and returns the next unused one.
/// transform(batch) turns a batch of uniforms into the law wanted.
template <class Transform>
std::uint64_t fill_by_batches(std::span<double> values, std::uint64_t key, std::uint64_t counter,
                              const Transform& transform) {
    for_each_slab(std::ssize(values), [=](Slab slab) {
        alignas(64) RandomBatch batch;
        for (std::ptrdiff_t begin = slab.begin; begin < slab.end; begin += std::ssize(batch)) {
            const std::uint64_t first = counter + begin;
            // The rounds of one counter depend on each other, so several vectors take turns.
#pragma omp simd simdlen(16)
            for (std::ptrdiff_t i = 0; i < half_batch; ++i) {
                const WordPair words = random_words(key, first + i);
                batch[i] = to_unit_interval(words.first);
                batch[half_batch + i] = to_unit_interval(words.second);
            }
            transform(batch);
            copy_entries(batch.data(), std::min(std::ssize(batch), slab.end - begin),
                         values.data() + begin);
        }
    });
    return counter + values.size();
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
    counter_ = fill_by_batches(values, key_, counter_, [](RandomBatch&) {});
}

void RandomStream::fill_normal(std::span<double> values) {
    // Box and Muller's transform. The sine is written as a cosine, since a compiler would merge
    // the two into one call that has no vector version.
    const auto to_normal = [](RandomBatch& batch) {
#pragma omp simd
        for (std::ptrdiff_t i = 0; i < half_batch; ++i) {
            const double radius = std::sqrt(-2 * std::log(batch[i]));
            const double turns = batch[half_batch + i];
            batch[i] = radius * std::cos(2 * std::numbers::pi * turns);
            batch[half_batch + i] = radius * std::cos(2 * std::numbers::pi * (turns - 0.25));
        }
    };
    counter_ = fill_by_batches(values, key_, counter_, to_normal);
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
