#pragma once

#include <utility>

namespace structpca {

/// One vector register's worth of numbers, at any address that one of them may have. Take `lanes`
/// from `vectorised_by_lanes`: the compiler splits a wider one by way of memory.
template <class Real, int lanes>
struct [[gnu::packed, gnu::may_alias]] Pack {
    using Lanes [[gnu::vector_size(sizeof(Real) * lanes)]] = Real;
    Lanes values;

    static Pack& at(Real * first) {
        return *reinterpret_cast<Pack*>(first);
    }

    template <class Stored>
    static void load(const Stored* first, Lanes& values) {
        const auto stored = reinterpret_cast<const Pack<Stored, lanes>*>(first)->values;
        // Written by lanes, it is one instruction; GCC 12 makes four of __builtin_convertvector.
        [&]<int... lane>(std::integer_sequence<int, lane...>) {
            values = Lanes{stored[lane]...};
        }
        (std::make_integer_sequence<int, lanes>());
    }

    static double total(const Lanes& values) {
        if constexpr (lanes == 2) {
            return static_cast<double>(values[0]) + values[1];
        } else {
            using Half = Pack<Real, lanes / 2>;
            const auto* halves = reinterpret_cast<const Half*>(&values);
            return Half::total(halves[0].values + halves[1].values);
        }
    }
};

}  // namespace structpca
