#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "analysis/matrix/model_choice.hpp"
#include "analysis/matrix/routes.hpp"
#include "analysis/matrix/symmetric_input.hpp"
#include "analysis/matrix/tuning.hpp"
#include "estimators/blind/blind_oamp.hpp"
#include "structpca/estimators/potential_fit.hpp"

namespace structpca {
namespace {

const std::string& model_name(MatrixModel model) {
    return matrix_model_names().at(static_cast<std::size_t>(model));
}

/// The option that rules this model out; empty if none does.
std::string option_against(MatrixModel model, const MatrixOptions& options) {
    if (model != MatrixModel::additive && (options.noise || options.learned_degree)) {
        return "a potential";
    }
    const bool has_bottom = model == MatrixModel::additive || model == MatrixModel::graph;
    return options.bottom && !has_bottom ? "a spike at the bottom" : "";
}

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

/// The options made additive a matrix that looks like something else.
void doubt_additive_prediction(const ModelChoice& likely, const Vector& eigenvalues,
                               const CovarianceShape& shape, MatrixFindings& findings) {
    if (findings.spikes == 0) {
        return;
    }
    if (likely.model == MatrixModel::covariance && !findings.bottom && shape.definite &&
        shape.rank >= matrix_tuning::fewest_samples) {
        const double cautious = covariance_pca_mse(eigenvalues, shape);
        findings.predicted_mses[0] = std::max(findings.predicted_mses[0], cautious);
        findings.pca_predicted_mses[0] = std::max(findings.pca_predicted_mses[0], cautious);
        add_doubt(findings, MatrixCaveat::may_be_additive,
                  "the matrix could be a sample covariance, so the predicted error is PCA's under "
                  "that model");
    } else {
        withhold_prediction(fmt::format("the matrix suits the {} model, as {}",
                                        model_name(likely.model), likely.reason),
                            findings, MatrixCaveat::may_be_additive);
    }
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

/// Names one of the rows that are analysed.
using RowNamer = std::function<std::string(Index)>;

/// The first few rows on which a vector is large.
std::string name_large_rows(const Vector& vector, const RowNamer& name) {
    constexpr Index most = 5;
    const Index count = std::max<Index>(std::lround(large_entries(vector)), 1);
    Vector sizes = vector.cwiseAbs();
    const double least = sizes.maxCoeff() / 4;
    std::vector<std::string> names;
    for (Index row = 0;
         std::ssize(names) < std::min(count, most) && sizes.maxCoeff(&row) > least;) {
        names.push_back(name(row));
        sizes[row] = 0;
    }
    return fmt::format("row{} {}{}", names.size() > 1 ? "s" : "", fmt::join(names, ", "),
                       std::ssize(names) == most && count > most ? " and others" : "");
}

/// Faulty entries give negative eigenvalues too, which make a matrix of any model look additive.
void doubt_lowest_eigenvector(MatrixSpectrum& matrix, const RowNamer& name,
                              MatrixFindings& findings) {
    const Vector lowest = matrix.low_outlier();
    const Index n = lowest.size();
    if (n > 0 && (sits_on_few_rows(lowest) ||
                  large_entries(lowest) < matrix_tuning::faulty_share * static_cast<double>(n))) {
        add_doubt(findings, MatrixCaveat::few_rows,
                  "the outlier at the other end of the spectrum sits on a handful of rows; "
                  "check {} for faulty entries",
                  name_large_rows(lowest, name));
        withhold_prediction("a few entries outweigh the noise", findings);
    }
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

/// The doubts that hold in every model.
void add_general_doubts(Index rows, const RowNamer& name, MatrixFindings& findings) {
    if (findings.spikes == 0) {
        return;
    }
    if (rows < matrix_tuning::fewest_rows) {
        withhold_prediction(fmt::format("{} rows are too few: predictions hold from about {}", rows,
                                        matrix_tuning::fewest_rows),
                            findings);
    }
    for (Index spike = 0; spike < findings.spikes; ++spike) {
        if (sits_on_few_rows(findings.pcas.col(spike))) {
            withhold_spike(spike, findings);
            add_doubt(
                findings, MatrixCaveat::few_rows,
                "spike {} sits on a handful of rows, so it is PCA's, with no predicted error; "
                "check {} for faulty entries or duplicates",
                spike + 1, name_large_rows(findings.pcas.col(spike), name));
        }
    }
    if (std::pow(findings.pcas.col(0).mean(), 2) > 0.9 * findings.estimate.spectrum.overlap) {
        add_doubt(
            findings, MatrixCaveat::constant_spike,
            "the spike is nearly constant, so it may only be the mean of the entries; to look "
            "beyond it, subtract the row and column means");
    }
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

void require_range(const char* name, double value, double least, double most) {
    if (!(value >= least && value <= most)) {
        throw std::invalid_argument(
            fmt::format("{} {} is outside [{}, {}]", name, value, least, most));
    }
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

const std::vector<std::string>& matrix_model_names() {
    static const std::vector<std::string> names{"additive", "covariance", "distance", "graph"};
    return names;
}

std::optional<MatrixModel> parse_matrix_model(std::string_view name) {
    const std::vector<std::string>& names = matrix_model_names();
    if (const auto found = std::find(names.begin(), names.end(), name); found != names.end()) {
        return static_cast<MatrixModel>(found - names.begin());
    }
    if (name != "auto") {
        throw std::invalid_argument(
            fmt::format("the model '{}' is none of auto, {}", name, fmt::join(names, ", ")));
    }
    return std::nullopt;
}

void check_options(const MatrixOptions& options) {
    if (options.noise && options.learned_degree) {
        throw Refusal(MatrixCaveat::two_potentials,
                      "a given and a learned potential exclude each other");
    }
    const MethodInfo& method = method_info(options.method);
    const bool needs_law = method.engine == Engine::amp || method.engine == Engine::oamp;
    if (needs_law && !options.noise && !options.learned_degree) {
        throw Refusal(MatrixCaveat::no_potential,
                      fmt::format("the estimator {} needs the noise's potential", method.name));
    }
    if (options.bottom && options.noise && !options.noise->degree()) {
        throw Refusal(
            MatrixCaveat::no_polynomial,
            fmt::format("a spike at the bottom needs a polynomial potential, and {} is none",
                        options.noise->label()));
    }
    require_range("level", options.level, 0, 1);
    require_range("iterations", options.iterations.value_or(1), 1, 100);
    require_range("the learned degree", options.learned_degree.value_or(1), 1,
                  highest_learned_degree + 1);
    require_range("rank", static_cast<double>(options.rank.value_or(1)), 1, most_spikes);
    require_range("samples", static_cast<double>(options.samples.value_or(2)), 2, 1e15);
    if (options.rank.value_or(1) > 1 && is_for_one_spike(options)) {
        throw Refusal(MatrixCaveat::laws_of_one_spike, "a prior and a potential are for one spike");
    }
    if (const std::string need = option_needing_exact(options);
        options.solver == Solver::krylov && !need.empty()) {
        throw std::invalid_argument(need +
                                    " needs every eigenvalue, which only the exact solver finds");
    }
    if (options.model) {
        if (const std::string against = option_against(*options.model, options); !against.empty()) {
            throw std::invalid_argument(fmt::format("{} does not apply to the {} model", against,
                                                    model_name(*options.model)));
        }
    }
    if (options.samples &&
        (options.model == MatrixModel::additive || options.model == MatrixModel::graph ||
         !option_against(MatrixModel::covariance, options).empty())) {
        throw std::invalid_argument(
            "samples are for the covariance and distance models, which the other options rule out");
    }
}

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
