#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "structpca/model/linear_algebra.hpp"

/// What an analysis tells its caller: its progress, its need of memory, warnings and refusals. No
/// text names an option as a front end spells it. The front end adds that remedy, from the kind.
namespace structpca {

/// Called on the calling thread with a stage's name and the share of that stage that is done, or 0
/// if that is unknown. Whatever it throws ends the call and reaches the caller.
using StageListener = std::function<void(std::string_view stage, double done)>;

/// Called likewise before `task` takes so many more bytes, and throws to refuse them. `advice` says
/// how to need fewer, and may be empty.
using Reserve = std::function<void(double bytes, std::string_view task, std::string_view advice)>;

/// How the spectrum is found: by diagonalising, or from products alone. `automatic` takes the
/// faster.
enum class Solver { automatic, exact, krylov };

/// From `auto`, `exact` or `krylov`. Throws std::invalid_argument for any other name.
Solver parse_solver(std::string_view name);

enum class TableCaveat {
    missing_values,     ///< They were met, and are counted.
    constant_columns,   ///< Dropped, with those that hold no value.
    empty_rows,         ///< Rows without a value, or without a count.
    too_small,          ///< Signal cannot be told from noise, so the result is plain PCA.
    few_values,         ///< So few singular values leave the rank and the reliabilities rough.
    no_signal,          ///< No component stands clear of the noise.
    rank_capped,        ///< There may be more components than the rule looks for.
    rank_above_signal,  ///< The given rank takes in components that look like noise.
    no_gain,            ///< Held-out columns show no gain over PCA, or no certain one.
    uneven_noise,       ///< Some rows or columns are much noisier than others.
    close_to_next,      ///< A component may mix with unreported ones.
    few_rows,           ///< A component sits on a few rows.
    few_columns,        ///< A component sits on a few columns, or on one run of neighbours.
    follows_depth,      ///< A component follows the rows' total counts.
    unlike_scales,      ///< Some columns vary far more than the others.
    not_counts,         ///< What was taken for counts looks like logarithms.
    follows_missing,    ///< A component follows the rows' shares of missing values.
    not_converged,      ///< The Krylov route's components were still moving when it ended.
    not_alleles,        ///< A refusal: a genotype lies outside 0 to 2.
    relatives,          ///< Some rows of genotypes are close kin.
    rare_alleles,       ///< Their markers were dropped, as asked.
};

/// The kinds of a matrix's warnings, and from `directed` on, of its refusals.
enum class MatrixCaveat {
    input,              ///< The reader's note, or what was filled in or set aside.
    rough,              ///< The spikes, their number or their errors are uncertain.
    few_rows,           ///< An eigenvector sits on a few rows.
    misfit,             ///< The model does not hold, so the result may be PCA's.
    wrong_noise,        ///< The eigenvalues do not follow the given potential.
    wrong_prior,        ///< The entries do not follow the given prior.
    unused_prior,       ///< The matrix is a graph.
    constant_spike,     ///< It may only be the mean of the entries.
    outlier_at_bottom,  ///< While the top has none.
    outlier_at_top,     ///< While the bottom has none.
    may_be_additive,    ///< The predicted error would then be another.
    may_be_graph,       ///< Although it was read as distances.
    directed,           ///< Not symmetric, but it could be a graph.
    not_square,         ///< It may be a table.
    negative_weights,   ///< In what was said to be a graph.
    two_potentials,     ///< One is given, and one is to be learned.
    no_potential,       ///< The estimator needs one.
    no_polynomial,      ///< A negative spike needs such a potential.
    laws_of_one_spike,  ///< A prior or a potential, with a rank over 1.
};

using WarningKind = std::variant<TableCaveat, MatrixCaveat>;

struct Warning {
    WarningKind kind;
    std::string text;              ///< It counts rows, columns and components from 1.
    std::vector<Index> rows{};     ///< Those that it concerns and does not label, from 0.
    std::vector<Index> columns{};  ///< Likewise.
};

/// A refusal that another choice of options may mend.
struct Refusal : std::invalid_argument {
    Refusal(WarningKind cause, const std::string& text)
        : std::invalid_argument(text), kind(cause) {}
    WarningKind kind;
};

}  // namespace structpca
