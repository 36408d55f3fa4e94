#include "cli/table/pca_team.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "io/formats/lines/line_file.hpp"
#include "io/formats/lines/open_file.hpp"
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
std::size_t digest_of_values(const TableValues& values) {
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
    return contents;
}

/// Its shape and labels, and a digest of its values.
std::uint32_t table_fingerprint(const Contents& table, std::size_t digest) {
    for (const auto* list : {&table.row_labels, &table.column_labels, &table.counted_alleles}) {
        for (const std::string& label : *list) {
            digest = 31 * digest + std::hash<std::string>()(label);
        }
    }
    const auto [rows, columns] = shape_of(table);
    return static_cast<std::uint32_t>(
        std::hash<std::string>()(fmt::format("{} {} {}", rows, columns, digest)));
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

void require_one_table(const Team& team, const std::string& input, const Contents& table) {
    if (team.size == 1) {
        return;
    }
    std::optional<OpenFile> file;
    if (table.lines) {
        file.emplace(table.lines->layout().path);
    }
    // Samples do for files that were written at one instant, as a shared one is. Copies are read
    // through. A double holds the time's last 52 bits.
    const std::vector<double> times = value_of_each_member(
        team, file ? static_cast<double>(file->written() % (std::int64_t{1} << 52)) : 0);
    const bool copies = std::count(times.begin(), times.end(), times.front()) < team.size;
    const std::vector<double> fingerprints = value_of_each_member(
        team,
        table_fingerprint(table, file ? file->digest(copies) : digest_of_values(table.values)));
    if (fingerprints[team.member] != fingerprints.front()) {
        throw InputError(fmt::format("{} is not the table that rank 0 has read", input));
    }
}

double greatest_in_team(const Team& team, double own) {
    return std::ranges::max(value_of_each_member(team, own));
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
