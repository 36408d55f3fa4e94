#pragma once

#include <array>
#include <cstdint>

namespace structpca {

struct WordPair {
    std::uint64_t first;
    std::uint64_t second;
};

/// Threefry-2x64-20 of Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3"
/// (2011). For each key it is a permutation of the counters that looks random.
inline WordPair threefry(WordPair counter, WordPair key) {
    constexpr std::array<unsigned, 8> rotations{16, 42, 12, 31, 16, 32, 24, 21};
    const std::array keys{key.first, key.second, key.first ^ key.second ^ 0x1BD11BDAA9FC1A22};
    std::uint64_t a = counter.first + key.first;
    std::uint64_t b = counter.second + key.second;
#pragma GCC unroll 20
    for (unsigned round = 0; round < 20; ++round) {
        const unsigned rotation = rotations[round % 8];
        a += b;
        b = (b << rotation | b >> (64 - rotation)) ^ a;
        if (round % 4 == 3) {
            const unsigned stage = round / 4 + 1;
            a += keys[stage % 3];
            b += keys[(stage + 1) % 3] + stage;
        }
    }
    return {a, b};
}

}  // namespace structpca
