#pragma once

#include <algorithm>
#include <exception>

#include "structpca/analysis/team.hpp"
#include "structpca/model/linear_algebra.hpp"

/// Who in a team does which part. Each member writes its results into arrays of zeros, so that a
/// sum over the team gathers them.
namespace structpca {

struct Range {
    Index first = 0;
    Index count = 0;

    Index end() const { return first + count; }
};

/// This member's run of `length` entries. Each run starts at a multiple of `step`.
inline Range own_range(const Team& team, Index length, Index step = 1) {
    const Index steps = (length + step - 1) / step;
    const auto start = [&](Index member) {
        return std::min(steps * member / team.size * step, length);
    };
    return {start(team.member), start(team.member + 1) - start(team.member)};
}

inline bool is_own_task(const Team& team, Index task) {
    return task % team.size == team.member;
}

template <class Array>
void sum_over_team(const Team& team, Array& array) {
    if (team.size > 1 && array.size() > 0) {
        team.sum({array.data(), static_cast<std::size_t>(array.size())});
    }
}

/// Calls body(task) for this member's tasks, on its threads. BLAS calls inside use one thread each.
template <class Body>
void for_each_own_task(const Team& team, Index tasks, const Body& body) {
    std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic) if (tasks > team.size)
    for (Index task = team.member; task < tasks; task += team.size) {
        try {
            body(task);
        } catch (...) {
#pragma omp critical(structpca_task_failure)
            failure = std::current_exception();
        }
    }
    if (failure) {
        std::rethrow_exception(failure);
    }
}

}  // namespace structpca
