#include "cli/table/pca_team.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "io/hdf5/hdf5.hpp"
#include "parallel/team_run.hpp"
#include "parallel/world.hpp"
#include "structpca/analysis/table_pca.hpp"
#include "structpca/numerics/threads.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

/// Enough to tell that two processes have read different files under one name.
std::uint32_t table_fingerprint(const TableValues& values) {
    const auto hash = [](const auto* data, Index count) {
        return std::hash<std::string_view>()(
            {reinterpret_cast<const char*>(data), count * sizeof(*data)});
    };
    std::size_t contents = 0;
    if (const auto* dense = std::get_if<Matrix>(&values)) {
        contents = hash(dense->data(), dense->size());
    } else if (const auto* sparse = std::get_if<SparseRows>(&values)) {
        contents = hash(sparse->valuePtr(), sparse->nonZeros()) ^
                   hash(sparse->innerIndexPtr(), sparse->nonZeros());
    } else {
        const auto& codes = std::get<PackedGenotypes>(values).codes;
        contents = hash(codes.data(), std::ssize(codes));
    }
    const auto [rows, columns] = shape_of(view_of(values));
    return static_cast<std::uint32_t>(
        std::hash<std::string>()(fmt::format("{} {} {}", rows, columns, contents)));
}

std::vector<double> value_of_each_member(const Team& team, double own) {
    std::vector<double> values(team.size);
    values[team.member] = own;
    team.sum(values);
    return values;
}

}  // namespace

ExitStatus run_on_all_ranks(const std::function<void(const Team&)>& work) {
    // Starting MPI takes longer than a small table does.
    if (!launched_with_others()) {
        work({0, 1, [](std::span<double>) {}});
        return ExitStatus::done;
    }
    start_hdf5();
    return static_cast<ExitStatus>(run_as_team([&](const TeamRank& own) {
        if (std::getenv("OMP_NUM_THREADS") == nullptr) {
            use_threads(std::max(omp_get_num_procs() / own.ranks_on_cpus, 1));
        }
        work({own.rank, own.size, own.sum});
    }));
}

void require_one_table(const Team& team, const std::string& input, const TableValues& values) {
    if (team.size == 1) {
        return;
    }
    const std::vector<double> fingerprints = value_of_each_member(team, table_fingerprint(values));
    if (fingerprints[team.member] != fingerprints.front()) {
        throw InputError(fmt::format("{} is not the table that rank 0 has read", input));
    }
}

void warn_once(const Team& team, const std::string& text) {
    const std::vector<double> warns = value_of_each_member(team, text.empty() ? 0 : 1);
    if (std::find(warns.begin(), warns.end(), 1.0) - warns.begin() == team.member) {
        warn(text);
    }
}

void wait_for_team(const Team& team) {
    team.sum({});
}

}  // namespace structpca
