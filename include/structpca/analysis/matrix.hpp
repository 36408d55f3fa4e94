#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "structpca/analysis/caller.hpp"
#include "structpca/analysis/record.hpp"
#include "structpca/estimators/blind.hpp"
#include "structpca/numerics/table_values.hpp"

namespace structpca {

/// How a matrix comes from its spikes. See docs/method/matrices.md.
enum class MatrixModel {
    additive,    ///< Spikes plus independent noise.
    covariance,  ///< Y Y^T for a table Y with spikes, as a kinship or a correlation matrix is.
    distance,    ///< Distances, or if the diagonal is not zero, similarities.
    graph,       ///< The weights of edges.
};

/// The models' names, in that order.
const std::vector<std::string>& matrix_model_names();

/// Empty for `auto`. Throws std::invalid_argument for an unknown name.
std::optional<MatrixModel> parse_matrix_model(std::string_view name);

inline constexpr Index most_spikes = 40;

/// A user's square matrix, symmetric up to its rounding. NaN may fill whole rows, or the diagonal.
struct MatrixInput {
    std::variant<Matrix, SparseRows> values;
    std::vector<std::string> row_labels{};     ///< One for each row, or none.
    std::vector<std::string> column_labels{};  ///< Likewise.

    /// How far its storage may have moved an entry v: absolute + relative |v|.
    double relative_rounding = 0;
    double absolute_rounding = 0;

    std::vector<std::string> notes{};  ///< Its reader's, which lead the warnings.

    /// What its source says that it is, and words that complete "because ...".
    std::optional<MatrixModel> stated_model{};
    std::string stated_reason{};
};

/// How far `analyse_matrix` has come.
struct MatrixProgress {
    enum class Stage {
        allocating,     ///< `value` more bytes are about to be needed.
        diagonalising,  ///< `value` is the share done.
        iterating,      ///< `value` is the MSE that `iteration`, from 0, predicts.
        searching,  ///< `iteration` counts the steps of a graph's solver, or of a joint estimate.
    };
    Stage stage;
    Index rows;
    double value = 0;
    int iteration = 0;
};

/// The options of `structpca estimate`.
struct MatrixOptions {
    bool bottom = false;  ///< Look for a negative spike.
    double level = BlindOptions{}.level;
    std::optional<Prior> prior;     ///< Learned if empty.
    std::optional<NoiseLaw> noise;  ///< If empty, the eigenvalues stand for their own law.

    /// Fits a polynomial V' of this degree. An even number is the degree of V.
    std::optional<int> learned_degree;

    Method method = Method::blind;
    std::optional<int> iterations;  ///< At most. By default 30 for `blind`, else 10.

    /// `progress` and `reserve` in one, with the MSE of each iteration. It may throw to cancel.
    std::function<void(const MatrixProgress&)> on_progress;

    /// How a refusal shows a label, if not as it is.
    std::function<std::string(const std::string&)> cite_label;

    std::optional<MatrixModel> model;  ///< Chosen from the matrix if empty.
    std::optional<Index> rank;         ///< The number of spikes; likewise.
    std::optional<Index> samples;      ///< Behind a covariance; likewise.

    StageListener progress{};
    Reserve reserve{};

    Solver solver = Solver::automatic;  ///< A graph has its own.
};

/// All that `structpca estimate` reports and stores.
struct MatrixFindings {
    std::vector<std::string> labels;  ///< Of the rows; empty if the input has none.
    bool bottom = false;              ///< `estimate` and `noise` then describe minus the matrix.
    double entry_offset = 0;          ///< What was subtracted from every entry.
    Vector eigenvalues;               ///< Of the rest, decreasing, never negated.

    /// The first spike. Its vectors are the first columns of the three matrices below.
    BlindEstimate estimate;
    std::optional<Method> method;  ///< The one behind the mean; empty if nothing is detected.

    std::optional<NoiseLaw> noise;  ///< Given or learned.

    /// Where V is a polynomial: V' and J in powers of (y - noise mean) / noise sd, never negated.
    std::vector<double> slope;
    std::vector<double> preprocessing;

    double noise_mean = 0;  ///< Never negated.
    double predicted_mse = 0.5;
    double pca_predicted_mse = 0.5;
    std::vector<std::string> warnings;  ///< The texts of `doubts`.

    MatrixModel model = MatrixModel::additive;
    std::string model_reason;  ///< Completes "because ...".
    Index spikes = 0;
    double samples = 0;  ///< Behind a covariance; 0 in the other models.

    /// What a covariance's diagonal was found to be raised by, or if it is negative, to lack.
    double diagonal_shift = 0;

    /// A column for each spike, or one of zeros. Rows that were set aside hold NaN, and so do the
    /// variances and the predicted errors where no prediction can be trusted.
    Matrix estimates;
    Matrix variances;
    Matrix pcas;

    /// An entry for each of those columns.
    Vector snrs;
    Vector predicted_mses;
    Vector pca_predicted_mses;
    Vector span_mses;  ///< Without the error of spikes turning into one another.

    /// For a graph: the leading modes of the Bethe Hessian, of which those over 1 stand out.
    /// They are those of its largest part.
    Vector bethe_ratios;

    /// For a disconnected graph: each node's part, numbered from 0 by falling size.
    Vector parts;

    std::vector<Warning> doubts{};

    /// The one that ran; `automatic` for a graph.
    Solver solver = Solver::automatic;

    /// How many `eigenvalues`, from the spikes' end, are certain. The rest follow their density.
    Index exact_values = 0;
};

/// Throws std::invalid_argument for options that `analyse_matrix` would refuse with any matrix.
void check_options(const MatrixOptions& options);

/// Chooses the model, counts the spikes, learns the noise and the prior, and estimates the spikes.
/// Throws std::invalid_argument, with the likely cause, for a bad matrix. The first form reuses the
/// input's storage, and the second copies it.
MatrixFindings analyse_matrix(MatrixInput&& input, const MatrixOptions& options = {});
MatrixFindings analyse_matrix(const MatrixInput& input, const MatrixOptions& options = {});

/// The datasets and attributes of docs/reference/estimate.md, but those that name the program and
/// the input.
Record record_of(const MatrixFindings& findings);

}  // namespace structpca
