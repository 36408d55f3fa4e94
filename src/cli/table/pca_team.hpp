#pragma once

#include <functional>
#include <string>

#include "cli/commands.hpp"
#include "io/formats/table.hpp"
#include "structpca/analysis/team.hpp"

/// What `pca` does besides under a launcher. Every member of a team makes each of these calls.
namespace structpca {

/// Runs `work` as a team of all the launcher's processes, or as a team of one. Unless
/// OMP_NUM_THREADS is set, OpenMP's default is then this process's share of its CPUs.
ExitStatus run_on_all_ranks(const std::function<void(const Team&)>& work);

/// Throws InputError on a member that has read another table from `input` than the first has.
void require_one_table(const Team& team, const std::string& input, const Contents& table);

/// The greatest of the members' values.
double greatest_in_team(const Team& team, double own);

/// Gives the warning of the first member whose text is not empty.
void warn_once(const Team& team, const std::string& text);

/// Returns once every member has come so far.
void wait_for_team(const Team& team);

}  // namespace structpca
