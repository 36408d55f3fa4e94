#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace structpca {

struct WordPair {
    std::uint64_t first;
    std::uint64_t second;
};

/// Threefry-2x64-20 of Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3"
/// (2011). For each key it is a permutation of the counters that looks random.
/// The rounds of one counter wait for each other, so several counters take turns.
template <std::size_t count>
inline void threefry_each(std::array<WordPair, count>& words, WordPair key) {
    constexpr std::array<unsigned, 8> rotations{16, 42, 12, 31, 16, 32, 24, 21};
    const std::array keys{key.first, key.second, key.first ^ key.second ^ 0x1BD11BDAA9FC1A22};
#pragma GCC unroll 21
    for (unsigned round = 0; round <= 20; ++round) {
#pragma GCC unroll 4
        for (std::size_t k = 0; k < count; ++k) {
            auto& [a, b] = words[k];
            if (round % 4 == 0) {
                const unsigned stage = round / 4;
                a += keys[stage % 3];
                b += keys[(stage + 1) % 3] + stage;
            }
            if (round < 20) {
                const unsigned rotation = rotations[round % 8];
                a += b;
                b = (b << rotation | b >> (64 - rotation)) ^ a;
            }
        }
    }
}

inline WordPair threefry(WordPair counter, WordPair key) {
    std::array<WordPair, 1> words{counter};
    threefry_each(words, key);
    return words[0];
}

}  // namespace structpca
