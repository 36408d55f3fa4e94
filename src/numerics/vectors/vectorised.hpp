#pragma once

#include <cmath>
#include <cstddef>
#include <type_traits>

// glibc has vector versions of these functions, but announces them only under -ffast-math.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
extern "C" {
__attribute__((simd("notinbranch"))) double exp(double) noexcept;
__attribute__((simd("notinbranch"))) double log(double) noexcept;
__attribute__((simd("notinbranch"))) float logf(float) noexcept;
}
#endif

namespace structpca {

template <int value>
using Constant = std::integral_constant<int, value>;

#if defined(__x86_64__) && !defined(__AVX2__)

template <class Body>
__attribute__((target("avx512f,avx512dq,avx512vl,avx2,fma"), flatten)) void run_with_avx512(
    const Body& body) {
    body(Constant<8>());
}

template <class Body>
__attribute__((target("avx2,fma"), flatten)) void run_with_avx2(const Body& body) {
    body(Constant<4>());
}

/// Runs body(lanes), inlined into a copy compiled for the widest vectors that this CPU has, which
/// hold that many doubles. This is how one portable binary reaches vector speed.
template <class Body>
void vectorised_by_lanes(const Body& body) {
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq")) {
        run_with_avx512(body);
    } else if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        run_with_avx2(body);
    } else {
        body(Constant<2>());
    }
}

#else

template <class Body>
void vectorised_by_lanes(const Body& body) {
#if defined(__AVX512F__)
    body(Constant<8>());
#elif defined(__AVX2__)
    body(Constant<4>());
#else
    body(Constant<2>());
#endif
}

#endif

/// The same for a body that leaves the vectors to the compiler.
template <class Body>
void vectorised(const Body& body) {
    vectorised_by_lanes([&](auto /*lanes*/) { body(); });
}

/// A short copy between arrays that do not overlap. The compiler would turn a plain one into a
/// string instruction, which takes longer to start than this takes to finish.
template <class From, class To>
void copy_entries(const From* from, std::ptrdiff_t count, To* to) {
#pragma omp simd
    for (std::ptrdiff_t i = 0; i < count; ++i) {
        to[i] = static_cast<To>(from[i] + From{0});
    }
}

}  // namespace structpca
