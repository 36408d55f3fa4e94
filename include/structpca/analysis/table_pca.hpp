#pragma once

#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "structpca/analysis/caller.hpp"
#include "structpca/analysis/record.hpp"
#include "structpca/analysis/team.hpp"
#include "structpca/numerics/table_values.hpp"
#include "structpca/numerics/table_view.hpp"

/// Principal components of a table with samples in rows, denoised by a learned joint prior.
/// docs/guides/pca.md is the manual, and docs/method/factors.md the derivation.
namespace structpca {

/// What a centred column is divided by.
enum class ColumnScaling {
    automatic,      ///< `binomial` for packed genotypes, else `none`.
    none,           ///< 1.
    unit_variance,  ///< Its standard deviation, as scikit-learn's StandardScaler takes it.
    binomial,       ///< sqrt(2 f (1 - f)) for allele frequency f = mean / 2, as in PLINK.
};

using TableProgress = StageListener;

struct TablePcaOptions {
    std::optional<Index> rank;  ///< From 1 to min(rows, columns). Chosen from the table if empty.
    Index least_rank = 0;       ///< A chosen rank under this is raised to it, with a warning.
    ColumnScaling scaling = ColumnScaling::automatic;
    bool counts = false;   ///< First take ln(1 + 10^4 count / row total).
    bool equalise = true;  ///< Whether rows and columns of unequal noise may be reweighted.
    std::uint64_t seed = 0;

    /// The bytes that the call may allocate. A table that needs more is refused before any work.
    double memory_limit = std::numeric_limits<double>::infinity();
    TableProgress progress;
    Team team;
    Reserve reserve{};

    /// The table holds raw counts, and becomes their Pearson residuals. It goes with neither
    /// `counts` nor a scaling, and allows no missing value.
    bool poisson = false;

    Solver solver = Solver::automatic;

    /// The table holds allele counts, and markers of a lower minor allele frequency are dropped.
    double least_frequency = 0;
};

/// All that `project_rows` needs, as plain arrays. F components are used and k reported.
struct TableProjection {
    bool counts = false;
    Vector column_mean;   ///< Subtracted first.
    Vector column_scale;  ///< Divided by next; 1 for a dropped column.

    /// columns x F. A prepared row times this is its field, with the shrinkage undone.
    Matrix weights;

    /// The prior of a field's first K entries, whose noise is white: J weights, K x J means and
    /// K^2 x J covariances. With J = K = 0 the field is used as it is.
    Vector prior_weights;
    Matrix prior_means;
    Matrix prior_covariances;

    /// (F + K + 1) x k. The scores are (field, its posterior mean, 1) times this.
    Matrix to_scores;

    // A fit of release 1.1 lacks all that follows.

    bool poisson = false;  ///< A row is first divided by its total.
    Matrix to_unshrunk{};  ///< (F + 1) x k. The unshrunk scores are (field, 1) times this.

    /// Of a prepared row: what it is centred on, and what evens its noise, with 0 for a dropped
    /// column.
    Vector column_offset{};
    Vector column_weight{};

    /// One number: the variance of such a row's entries at which its field's noise is white. NaN if
    /// the noise is unknown. If it is empty, every row counts as that noisy.
    Vector noise_variance{};

    /// A prepared row times `sketch_weights` sums up its noise in a few numbers. By them a row is
    /// known to be near a fitted one, whose sketch and field are a row of the next two.
    Matrix sketch_weights{};
    Matrix row_sketches{};
    Matrix row_fields{};

    /// columns x (k + 1). Times (scores, 1), it gives the prepared row without noise or holes.
    Matrix reconstruction{};
};

/// A `Warning` without its rows and columns.
struct TableWarning {
    TableCaveat caveat;
    std::string text;  ///< A whole sentence, which counts rows, columns and components from 1.
};

struct RelatedPair {
    Index first = 0;
    Index second = 0;
    double kinship = 0;  ///< 1/2 for twins, 1/4 for siblings or parent and child.
};

/// Every array over columns has all the table's columns; a dropped one has loadings of 0. Each
/// component's sign makes its PCA loading of greatest size positive. Components past the table's
/// own rank have scores and loadings of 0.
struct TablePca {
    Index rank = 0;           ///< k: the number of components below, which may be 0.
    Index detected_rank = 0;  ///< How many stand clear of the noise.

    Matrix scores;    ///< rows x k, centred. Of `pca_scores`' variances if all rows count alike.
    Matrix score_sd;  ///< Their standard errors; NaN if the table is `too_small`.
    Matrix loadings;  ///< columns x k, of unit norm.
    Matrix pca_scores;
    Matrix pca_loadings;

    Vector explained_variance_ratio;  ///< Of plain PCA's components.
    Vector reliability;  ///< The share of each score that is signal; NaN if `too_small`.
    Vector pca_reliability;

    Vector singular_values;  ///< All min(rows, columns) of the prepared table.
    Vector rank_values;  ///< Those that the rank rule saw: those of the reweighted table, if any.
    double noise_edge = 0;  ///< Where noise ends among `rank_values`; NaN if `too_small`.

    /// What the scores explain of held-out columns beyond PCA, as a share of what PCA explains.
    double held_out_gain = 0;
    double held_out_gain_error = 0;
    int iterations = 0;      ///< Behind `scores`; 0 where they are not denoised.
    double step = 0;         ///< How far they go from PCA to that iterate: 0, 1/2 or 1.
    bool equalised = false;  ///< Whether the noise was uneven, and was made even.

    Index missing_values = 0;
    Index dropped_columns = 0;
    std::vector<TableWarning> warnings;  ///< `doubts`, in short.

    TableProjection projection;  ///< Also holds the columns' means and scales.
    std::vector<Warning> doubts{};

    /// Each row's scores without the pull towards the other rows, in the units of `scores`, and
    /// their standard errors. They are the ones for a question about a single row.
    Matrix unshrunk_scores{};
    Matrix unshrunk_sd{};

    Vector row_gain{};  ///< How precisely each row is measured; their mean square is 1.

    /// The route, and how many of `singular_values` are certain to be the table's own. The last
    /// ones of the Krylov route are quantiles of its estimated density.
    Solver solver = Solver::exact;
    Index exact_values = 0;

    /// For genotypes: the close kin among the rows that weigh most in the components.
    std::vector<RelatedPair> relatives{};
};

/// `exact` or `krylov`: the one that the options name, or else the faster.
Solver chosen_solver(Index rows, Index columns, const TablePcaOptions& options = {});

/// The bytes that `table_pca` allocates for such a table, with up to 12 components if the rank is
/// not given.
double table_pca_bytes(Index rows, Index columns, const TablePcaOptions& options = {});

/// Throws std::invalid_argument, with the cause, for fewer than two rows, no column that varies, an
/// infinite value, a negative count, a rank out of range, or too little memory.
TablePca table_pca(const TableView& table, const TablePcaOptions& options = {});

/// The datasets and attributes of docs/reference/pca.md, less the labels.
Record record_of(const TablePca& findings);

/// Where a new table's columns belong among the fitted ones.
struct ColumnMatch {
    /// For each new column its fitted column, or -1 to ignore it. Empty if they are the same.
    std::vector<Index> fitted;

    /// For each new column, whether it counts the other allele, so that x stands for 2 - x. May be
    /// empty.
    std::vector<bool> flipped;
};

/// What a file says of its columns. A list that it lacks is empty.
struct ColumnNames {
    Index count = 0;
    std::vector<std::string> labels{};
    std::vector<std::string> counted_alleles{};
    std::vector<std::string> other_alleles{};
};

/// Matches by label, or by place if either table has no labels. A repeated label matches in order,
/// if both tables repeat it as often. A marker matches if its alleles agree, on either strand.
/// What the user should know is added to `notes`. Throws std::invalid_argument if nothing matches.
ColumnMatch match_columns(const ColumnNames& fitted, const ColumnNames& fresh,
                          std::vector<std::string>& notes);

/// The members of `TablePca` by which a row that was in the fit is known again.
struct FittedRows {
    Matrix scores;
    Matrix pca_scores;
    Matrix pca_loadings;
    Matrix score_sd{};  ///< These may be left empty.
    Matrix unshrunk_scores{};
    Matrix unshrunk_sd{};
};

struct ProjectedRows {
    Matrix scores;    ///< rows x k, comparable with the fitted scores.
    Vector coverage;  ///< The share of the squared loadings for which each row has values.

    /// For each row, the one of `FittedRows` that has the same values, or -1.
    std::vector<Index> fitted_row;

    std::vector<Warning> doubts{};

    /// As in `TablePca`. All three are empty for a fit of release 1.1.
    Matrix score_sd{};
    Matrix unshrunk_scores{};
    Matrix unshrunk_sd{};

    /// Plain projection, which leaves new rows too near the origin. Empty without `FittedRows`.
    Matrix pca_scores{};
};

/// Places new rows. Plain projection leaves these nearer the origin than the fitted rows, and more
/// so where values are missing; both are undone. A row that was in the fit has no shrinkage to
/// undo: it gets its fitted scores if `known` is given, and otherwise lands too far out. A row
/// close to it gets nearly those scores. Throws std::invalid_argument for an infinite value, a
/// negative count, or arguments that do not agree.
ProjectedRows project_rows(const TableProjection& projection, const TableView& table,
                           const ColumnMatch& match = {}, const FittedRows& known = {});

}  // namespace structpca
