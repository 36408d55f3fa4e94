#include <limits>
#include <numeric>
#include <utility>

#include "analysis/matrix/doubts.hpp"
#include "analysis/matrix/options.hpp"
#include "analysis/matrix/symmetric_input.hpp"
#include "analysis/matrix/tuning.hpp"
#include "estimators/blind/blind_oamp.hpp"

namespace structpca {
namespace {

/// The model that the user or the file names.
std::optional<ModelChoice> named_model(const MatrixInput& input, const MatrixOptions& options) {
    if (options.model) {
        return ModelChoice{*options.model, "it was asked for"};
    }
    if (input.stated_model) {
        return ModelChoice{*input.stated_model,
                           input.stated_reason.empty() ? "the input says so" : input.stated_reason};
    }
    return std::nullopt;
}

void adopt_model(const ModelChoice& choice, MatrixFindings& findings) {
    findings.model = choice.model;
    findings.model_reason = choice.reason;
}

/// Analyses a sparse graph as it is. False for any other input.
bool analyse_if_sparse_graph(MatrixInput& input, const MatrixOptions& options,
                             MatrixFindings& findings) {
    auto* values = std::get_if<SparseRows>(&input.values);
    if (values == nullptr || options.noise || options.learned_degree) {
        return false;
    }
    std::optional<ModelChoice> choice = named_model(input, options);
    if (!choice && !options.samples) {
        choice = suggest_model(*values);
    }
    if (!choice || choice->model != MatrixModel::graph || !holds_weights(*values)) {
        return false;
    }
    if (!is_undirected(*values)) {
        throw Refusal(MatrixCaveat::directed, "the matrix is not symmetric");
    }
    adopt_model(*choice, findings);
    analyse_graph(*values, options, findings);
    return true;
}

/// Why a matrix that its entries let be a covariance is additive all the same; empty if it is not.
std::string reason_for_additive(const CovarianceShape& shape, const Vector& diagonal, bool hollow) {
    if (hollow) {
        return shape.samples > matrix_tuning::hollow_samples_per_row *
                                   static_cast<double>(diagonal.size()) ||
                       diagonal.size() < matrix_tuning::fewest_samples
                   ? "some entries are negative, and the eigenvalues are not skewed like a "
                     "covariance's"
                   : "";
    }
    if (!shape.definite) {
        return (diagonal.array() == 1).all() ? "" : "some eigenvalues are negative";
    }
    if (shape.rank == 1) {
        return "the matrix is one spike without noise";
    }
    return shape.samples >
                   matrix_tuning::additive_samples_per_row * static_cast<double>(diagonal.size())
               ? "its eigenvalues lie so close together that a covariance would be additive too"
               : "";
}

/// The positive entries.
SparseRows sparse_form(const Matrix& values) {
    const Index entries = (values.array() > 0).count();
    SparseRows adjacency(values.rows(), values.cols());
    adjacency.reserve(entries);
    // A symmetric matrix's columns are its rows, and are read in the order of their storage.
    for (Index node = 0; node < values.cols(); ++node) {
        adjacency.startVec(node);
        for (Index other = 0; other < values.rows(); ++other) {
            if (values(other, node) > 0) {
                adjacency.insertBack(node, other) = values(other, node);
            }
        }
    }
    adjacency.finalize();
    return adjacency;
}

void analyse_dense(Matrix values, const std::optional<ModelChoice>& named, const RowNamer& name,
                   const MatrixOptions& options, MatrixFindings& findings) {
    const Solver solver = solver_for(values.rows(), options);
    ModelChoice likely = named ? *named : suggest_model(values, solver);
    if (options.samples && !named && likely.model != MatrixModel::distance) {
        likely = {MatrixModel::covariance, "the number of samples is given"};
    }
    if (likely.model == MatrixModel::graph &&
        values.minCoeff() < -matrix_tuning::rounded_zero * values.maxCoeff()) {
        if (options.model) {
            throw Refusal(MatrixCaveat::negative_weights, "a graph's weights cannot be negative");
        }
        likely = {MatrixModel::additive, "some of the graph's weights are negative"};
    }
    const std::string against = option_against(likely.model, options);
    adopt_model(against.empty()
                    ? likely
                    : ModelChoice{MatrixModel::additive, against + " is for that model"},
                findings);

    if (findings.model == MatrixModel::graph) {
        SparseRows adjacency = sparse_form(values);
        values = Matrix();
        analyse_graph(adjacency, options, findings);
        return;
    }
    const bool hollow = findings.model == MatrixModel::distance ? centre_distances(values, solver)
                                                                : is_hollow(values);
    const bool may_be_covariance = likely.model == MatrixModel::covariance;
    const bool likely_additive =
        may_be_covariance ? hollow && !named : findings.model == MatrixModel::additive;
    if (likely_additive && (!options.prior || options.prior->mean() == 0)) {
        findings.entry_offset = remove_entry_offset(values);
    }
    const Vector diagonal = values.diagonal();
    if (options.bottom) {
        values *= -1;
    }
    const std::unique_ptr<MatrixSpectrum> matrix =
        matrix_spectrum(std::move(values), solver, options);
    findings.solver = solver;
    findings.exact_values = matrix->exact_values();
    if (!matrix->converged()) {
        add_doubt(findings, MatrixCaveat::rough,
                  "the Krylov solver has not converged, so the spikes and their number are rough");
    }
    const Vector& eigenvalues = matrix->eigenvalues();
    findings.eigenvalues = options.bottom ? Vector(-eigenvalues.reverse()) : eigenvalues;

    const CovarianceShape shape = covariance_shape(*matrix, findings.eigenvalues, hollow, options);
    if (may_be_covariance && !named && !options.samples) {
        if (const std::string reason = reason_for_additive(shape, diagonal, hollow);
            !reason.empty()) {
            likely = {MatrixModel::additive, reason};
            adopt_model(likely, findings);
        }
    }
    if (findings.model != MatrixModel::additive) {
        analyse_covariance(*matrix, diagonal, shape, options, findings);
        return;
    }
    analyse_additive(*matrix, options, findings);
    if (likely.model != MatrixModel::additive) {
        doubt_additive_prediction(likely, findings.eigenvalues, shape, findings);
    }
    doubt_lowest_eigenvector(*matrix, name, findings);
}

/// Puts the rows back in the input's order, and makes the first spike the one of the scalar
/// findings.
void finish_findings(Index size, const std::vector<Index>& rows, MatrixFindings& findings) {
    const Index analysed = std::ssize(rows);
    if (findings.spikes == 0) {
        findings.estimates = findings.variances = findings.pcas = Vector::Zero(analysed);
        findings.snrs = Vector::Zero(1);
        findings.predicted_mses = findings.pca_predicted_mses =
            Vector::Constant(1, posterior_mse(1));
    }
    if (findings.span_mses.size() == 0) {
        findings.span_mses = findings.predicted_mses;
    }
    const auto put_back = [&](const Matrix& columns) {
        Matrix all =
            Matrix::Constant(size, columns.cols(), std::numeric_limits<double>::quiet_NaN());
        for (Index c = 0; c < columns.cols(); ++c) {
            all.col(c)(rows) = columns.col(c);
        }
        return all;
    };
    for (Matrix* columns : {&findings.estimates, &findings.variances, &findings.pcas}) {
        *columns = put_back(*columns);
    }
    if (findings.parts.size() > 0) {
        findings.parts = put_back(findings.parts);
    }
    BlindEstimate& first = findings.estimate;
    first.mean = findings.estimates.col(0);
    first.variance = findings.variances.col(0);
    first.pca = findings.pcas.col(0);
    first.spectrum.snr = findings.snrs[0];
    findings.predicted_mse = findings.predicted_mses[0];
    findings.pca_predicted_mse = findings.pca_predicted_mses[0];
    findings.noise_mean = (findings.bottom ? -1 : 1) * first.spectrum.noise_mean;
}

/// The options, with `on_progress` listening to `progress` and `reserve`.
MatrixOptions serving_on_progress(const MatrixOptions& given, Index rows, int& steps) {
    using enum MatrixProgress::Stage;
    MatrixOptions options = given;
    options.progress = [&, rows](std::string_view stage, double done) {
        Stage{given.progress, std::string(stage)}(done);
        if (given.on_progress && stage != "iterating") {
            given.on_progress(stage == "diagonalising"
                                  ? MatrixProgress{diagonalising, rows, done}
                                  : MatrixProgress{searching, rows, 0, steps++});
        }
    };
    options.reserve = [&, rows](double bytes, std::string_view task, std::string_view advice) {
        if (given.reserve) {
            given.reserve(bytes, task, advice);
        }
        if (given.on_progress) {
            given.on_progress({allocating, rows, bytes});
        }
    };
    return options;
}

}  // namespace

MatrixFindings analyse_matrix(MatrixInput&& input, const MatrixOptions& options) {
    check_options(options);
    check_input(input);
    const Index size = std::visit([](const auto& values) { return values.rows(); }, input.values);
    int steps = 0;
    const MatrixOptions served = serving_on_progress(options, size, steps);
    MatrixFindings findings;
    findings.bottom = options.bottom;
    if (auto* sparse = std::get_if<SparseRows>(&input.values)) {
        sparse->makeCompressed();
    }
    if ((options.model ? options.model : input.stated_model) == MatrixModel::graph) {
        join_directions(input, served);
    }
    std::vector<Index> rows(size);
    std::iota(rows.begin(), rows.end(), 0);
    const RowNamer name = [&](Index row) { return name_row(rows[row], input, options); };
    if (!analyse_if_sparse_graph(input, served, findings)) {
        CompleteMatrix matrix = take_complete_matrix(input, served);
        rows = std::move(matrix.rows);
        analyse_dense(std::move(matrix.values), named_model(input, options), name, served,
                      findings);
    }
    add_general_doubts(std::ssize(rows), name, findings);
    finish_findings(size, rows, findings);
    findings.labels = std::move(input.row_labels.empty() ? input.column_labels : input.row_labels);
    for (Index k = 0; k < std::ssize(input.notes); ++k) {
        findings.doubts.insert(findings.doubts.begin() + k, {MatrixCaveat::input, input.notes[k]});
    }
    for (const Warning& doubt : findings.doubts) {
        findings.warnings.push_back(doubt.text);
    }
    return findings;
}

MatrixFindings analyse_matrix(const MatrixInput& input, const MatrixOptions& options) {
    return analyse_matrix(MatrixInput(input), options);
}

}  // namespace structpca
