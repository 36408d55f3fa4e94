// Frozen: written against release 1.1.0. A later release must build and pass it unchanged.
// It includes every header that this release added, and uses every function and member.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <random>
#include <stdexcept>
#include <string>
#include <structpca/analysis/matrix.hpp>
#include <structpca/analysis/record.hpp>
#include <structpca/analysis/table_pca.hpp>
#include <structpca/analysis/team.hpp>
#include <structpca/estimators/estimate.hpp>
#include <structpca/estimators/rectangular.hpp>
#include <structpca/evolution/refusal.hpp>
#include <structpca/model/instance.hpp>
#include <structpca/model/rectangular/any_model.hpp>
#include <structpca/model/rectangular/rectangular_instance.hpp>
#include <structpca/model/rectangular/rectangular_model.hpp>
#include <structpca/numerics/table_values.hpp>
#include <structpca/numerics/table_view.hpp>
#include <structpca/numerics/threads.hpp>
#include <structpca/theory/rectangular.hpp>
#include <structpca/theory/spherical_integral.hpp>
#include <vector>

using namespace structpca;

namespace {

int failures = 0;

void expect(const char* what, double value, double wanted, double tolerance) {
    if (!(std::abs(value - wanted) <= tolerance)) {
        std::printf("%s is %.12g, not %.12g\n", what, value, wanted);
        ++failures;
    }
}

void expect(const char* what, bool holds) {
    expect(what, holds ? 1 : 0, 1, 0);
}

template <class Call>
void expect_refusal(const char* what, const Call& call) {
    try {
        call();
    } catch (const std::invalid_argument&) {
        return;
    }
    expect(what, false);
}

double cosine(const Vector& first, const Vector& second) {
    return std::abs(first.dot(second)) / (first.norm() * second.norm());
}

Vector signs(Index size) {
    Vector result(size);
    for (Index i = 0; i < size; ++i) {
        result[i] = i % 2 == 0 ? 1 : -1;
    }
    return result;
}

/// Allele counts of two populations, whose people alternate.
Matrix genotypes(Index rows, Index columns, unsigned seed) {
    std::mt19937 random(seed);
    Matrix counts(rows, columns);
    for (Index j = 0; j < columns; ++j) {
        for (Index i = 0; i < rows; ++i) {
            const unsigned percent = (i + j) % 2 == 0 ? 38 : 62;
            counts(i, j) = (random() % 100 < percent ? 1 : 0) + (random() % 100 < percent ? 1 : 0);
        }
    }
    return counts;
}

bool has_dataset(const Record& record, const char* name) {
    return std::ranges::any_of(record.datasets,
                               [&](const Record::Dataset& one) { return one.name == name; });
}

void noise_laws() {
    const NoiseLaw wigner = parse_noise("wigner");
    expect("a series", wigner.has_series() && wigner.table() == nullptr);
    const Interval bulk = wigner.support().at(0);
    expect("the bulk's width", bulk.upper - bulk.lower, 4, 1e-9);
    expect("the first threshold", wigner.first_threshold(), 1, 1e-9);
    expect("the outlier", wigner.outliers(2).at(0).position, 2.5, 1e-9);
    expect("the best outlier", wigner.best_outlier(2).value_or(Outlier{}).overlap, 0.75, 1e-9);

    const NoiseLaw wells = NoiseLaw::from_wells("wells", {0, -6, 0, 1});
    expect("two wells", wells.support().size() == 2 && !wells.has_series());
    const std::vector<double> values{-1, 1};
    const NoiseLaw own = NoiseLaw::from_values("own", values, default_smoothing);
    const TabulatedLaw* table = own.table();
    expect("a table", table != nullptr && NoiseLaw::from_values("own", values).label() == "own");
    expect("the median", own.cdf(0), 0.5, 1e-3);
    expect("refusals", refusal(Method::fan, own).has_value() && !refusal(Method::oamp, own));
    const EngineCode* code = method_info(Method::oamp).code;
    expect("an engine", code != nullptr);

    const SpikedModel model{wigner, parse_prior("gaussian"), 2};
    const Limits limit = limits(model);
    expect("outliers", limit.outliers == 1 && std::isnan(limit.column_overlap));
    expect("their place and overlap", limit.best_outlier + limit.best_overlap, 3.25, 1e-9);
    const Instance instance = draw_instance(model, 400, {}, 0);
    expect("no eigenvalue far out", !instance.observation->eigenpair_between(5, 6));
}

void rectangular_theory() {
    const RectangularNoise white = RectangularNoise::white(0.25);
    expect("labels", white.label() == "white:0.25" &&
                         label_of(parse_any_noise("ar1:0.5:0.4")) ==
                             RectangularNoise::ar1(0.5, 0.4).label() &&
                         rectangular_noise_families().size() >= 3);
    expect("the shape", white.ratio() == 0.25 && white.columns(100) == 400);
    expect("the lower edge", white.lower_edge(), 0.5, 1e-6);
    expect("the upper edge", white.upper_edge(), 1.5, 1e-6);
    std::array<double, 1> median{0.5};
    RectangularNoise::semicircle(0.5, 0.5).quantiles(median);
    expect("the median", median[0], 1, 1e-3);
    expect("the density", white.density(1), std::sqrt(15.0) / std::numbers::pi, 1e-3);
    expect("the threshold", white.threshold(), std::sqrt(0.5), 1e-4);
    const SingularOutlier outlier = white.outlier(2).value_or(SingularOutlier{});
    expect("the outlier", outlier.position, std::sqrt(5 * 4.25 / 4), 1e-6);
    expect("its snr", white.snr_of_outlier(white.outliers(2).at(0).position), 2, 1e-6);
    expect("its overlap", outlier.overlap.row, 15.75 / 17, 1e-6);
    expect("its miss", outlier.miss.column, 1 - 15.75 / 20, 1e-6);
    const PairPrecision pair = white.precision(2, 1);
    expect("the determinant", pair.determinant,
           (1 + pair.gain.row) * (1 + pair.gain.column) - pair.coupling * pair.coupling, 1e-6);
    double mass = 0;
    for (const WeightedPrecision& node : white.precisions(2)) {
        mass += std::isfinite(node.precision.coupling) ? node.weight : 0;
    }
    expect("the nodes' mass", mass, 1, 1e-6);
    expect("the null gain", white.null_gain(2) > 0);

    const Prior gaussian = parse_prior("gaussian");
    const AnyModel any = make_model(AnyNoise(white), gaussian, std::nullopt, 2);
    const auto& model = std::get<RectangularModel>(any);
    const double mmse = (1 - 15.75 / 17 * 15.75 / 20) / 2;
    expect("the MMSE", limits(model).mmse, mmse, 1e-5);
    expect("v's overlap", limits(model).column_overlap, 15.75 / 20, 1e-5);
    const FixedPoint point = replica_fixed_points(model).back();
    expect("v's channel", point.column_strength / (1 + point.column_strength), point.column_overlap,
           1e-5);
    expect("PCA's limit", predicted_mse(model, Method::pca, {}).back(), mmse, 1e-5);
    expect("the information threshold", information_threshold(white, gaussian, gaussian),
           white.threshold(), 0.01);

    const SphericalIntegral integral =
        spherical_integral(Matrix::Ones(1, 1), Matrix::Constant(1, 1, 0.25), Matrix::Zero(1, 1));
    expect("the spherical integral", integral.value, 0.25, 1e-9);
    expect("its conjugate", integral.conjugate(0, 0), 1.5, 1e-6);
}

void rectangular_trial() {
    const RectangularModel model{RectangularNoise::white(0.5), parse_prior("rademacher"),
                                 parse_prior("gaussian"), 2};
    const Index n = 300;
    expect("the priors", &model.prior_of(Side::column) == &model.column_prior &&
                             &model.prior_of(Side::row) == &model.prior && model.snr == 2);
    check_sampling({}, model.noise, n);
    const RectangularInstance instance = draw_instance(model, n, {}, 0, 16);
    RectangularObservation& observation = *instance.observation;

    RectangularRunOptions options;
    options.schedule.informed = 0.5;
    for (const Side side : both_sides) {
        options.informed_start[side] =
            draw_informed_start(instance.signal[side], 0.5, trial_stream(model, n, 7, 0));
    }
    options.tolerance = 1e-5;
    options.stopping_tolerance = 1e-9;
    options.keep_variances = true;
    int reports = 0;
    options.on_iteration = [&](std::size_t, int, const Sides<Vector>&) { ++reports; };
    const std::array list{Method::pca, Method::oamp};
    const RectangularEstimate found = run_estimators(observation, model, list, options).at(1);
    const RectangularScore quality = score(instance.signal, found.mean);
    expect("OAMP's error", quality.mse, limits(model).mmse, 0.05);
    expect("its report", quality.overlap.row > 0.95 && found.variance.column.size() == 2 * n &&
                             found.strength.row > 1 && found.status != Status::collapsed &&
                             reports > 1);
    const RectangularCost cost = rectangular_cost(model.noise, n, {}, list, {}, true);
    expect("the cost", cost.products > 0 && cost.bytes > 0 && cost.seconds > 0);

    const SingularTriplet& top = observation.top();
    Vector left(observation.size(Side::row));
    Vector right(observation.size(Side::column));
    observation.multiply(top.vectors.column, left);
    observation.multiply_transposed(top.vectors.row, right);
    expect("Y v and Y^T u", left.norm() + right.norm(), 2 * top.value, 1e-6);
    observation.multiply_gram(top.vectors.row, left);
    observation.to_signal(Side::row, left);
    observation.to_working(Side::row, left);
    expect("Y Y^T u", left.dot(top.vectors.row), top.value * top.value, 1e-6);
    expect("the dense form",
           dense_rectangular_observation(observation.matrix())->singular_values()[0], top.value,
           1e-6);
}

void views(const Matrix& counts, double top) {
    const Index rows = counts.rows();
    const Index columns = counts.cols();
    SparseRows sparse = counts.sparseView();
    sparse.makeCompressed();
    const Eigen::MatrixXf single = counts.cast<float>();
    PackedGenotypes packed{rows, columns, std::vector<std::uint8_t>(rows * columns / 4)};
    for (Index i = 0; i < counts.size(); ++i) {
        const std::array<int, 3> codes{3, 2, 0};
        packed.codes[i / 4] |= codes.at(static_cast<int>(counts(i))) << (2 * (i % 4));
    }
    const TableValues owned = packed;
    const DenseView dense{.rows = rows,
                          .columns = columns,
                          .values = counts.data(),
                          .row_stride = 1,
                          .column_stride = rows};
    const SparseView compressed{.rows = rows,
                                .columns = columns,
                                .starts = sparse.outerIndexPtr(),
                                .indices = sparse.innerIndexPtr(),
                                .values = sparse.valuePtr()};
    const GenotypeView calls{
        .rows = packed.samples, .columns = packed.markers, .codes = packed.codes.data()};
    const StridedView<float> floats = FloatView{rows, columns, single.data(), 1, rows};
    TablePcaOptions options;
    options.scaling = ColumnScaling::none;
    for (const TableView& view :
         std::vector<TableView>{dense, compressed, calls, floats, view_of(owned)}) {
        expect("a view's shape", shape_of(view) == std::pair(rows, columns));
        expect("a view's top value", table_pca(view, options).singular_values[0], top, 1e-6);
    }
}

void table() {
    const Index rows = 80;
    const Index columns = 120;
    const TableValues values = genotypes(rows, columns, 1);
    TablePcaOptions options;
    options.rank = 1;
    options.least_rank = 1;
    options.scaling = ColumnScaling::automatic;
    options.counts = false;
    options.equalise = false;
    options.seed = 3;
    options.memory_limit = 1e9;
    int reports = 0;
    options.progress = TableProgress([&](std::string_view, double) { ++reports; });
    options.team = Team{.member = 0, .size = 1, .sum = [](std::span<double>) {}};
    const TablePca fit = table_pca(view_of(values), options);
    expect("the rank", fit.rank == 1 && fit.detected_rank == 1 && reports > 0);
    expect("the scores", cosine(fit.scores.col(0), signs(rows)) > 0.93);
    expect("the loadings", cosine(fit.loadings.col(0), signs(columns)) > 0.85);
    expect("PCA's scores", fit.pca_scores.norm(), fit.singular_values[0], 1e-6);
    expect("PCA's loadings", fit.pca_loadings.norm(), 1, 1e-9);
    expect("the share", fit.explained_variance_ratio[0],
           std::pow(fit.singular_values[0], 2) / fit.singular_values.squaredNorm(), 1e-6);
    expect("PCA's reliability", fit.pca_reliability[0],
           std::pow(cosine(fit.pca_scores.col(0), signs(rows)), 2), 0.08);
    expect("the errors", fit.reliability[0] > 0.85 && fit.score_sd.minCoeff() >= 0 &&
                             fit.held_out_gain_error >= 0 && std::isfinite(fit.held_out_gain));
    expect("the rule", fit.rank_values[0] > fit.noise_edge && fit.iterations >= 0 &&
                           fit.step <= 1 && !fit.equalised);
    expect("nothing is missing", fit.missing_values == 0 && fit.dropped_columns == 0);
    expect("the record", has_dataset(record_of(fit), "scores"));
    expect("the memory", table_pca_bytes(rows, columns, options) > 0);
    views(std::get<Matrix>(values), fit.singular_values[0]);

    const TableValues fresh = genotypes(40, columns, 2);
    const FittedRows known{
        .scores = fit.scores, .pca_scores = fit.pca_scores, .pca_loadings = fit.pca_loadings};
    const ProjectedRows placed = project_rows(fit.projection, view_of(fresh), {}, known);
    expect("new rows", cosine(placed.scores.col(0), signs(40)) > 0.9);
    expect("are whole and new", placed.coverage.minCoeff() > 0.999 && placed.fitted_row[3] == -1);
    expect("a fitted row",
           project_rows(fit.projection, view_of(values), {}, known).fitted_row[3] == 3);

    // A field that is the first column, centred and scaled, and is used as it is.
    TableProjection own;
    own.counts = false;
    own.column_mean = Vector::Ones(columns);
    own.column_scale = Vector::Constant(columns, 2);
    own.weights = Matrix::Identity(columns, 1);
    own.prior_weights = Vector();
    own.prior_means = own.prior_covariances = Matrix();
    own.to_scores = Matrix::Identity(2, 1);
    const Vector wanted = (std::get<Matrix>(fresh).col(0).array() - 1) / 2;
    expect("one's own projection", (project_rows(own, view_of(fresh)).scores - wanted).norm(), 0,
           1e-9);

    std::vector<std::string> notes;
    const ColumnNames first{.count = 2,
                            .labels = {"a", "b"},
                            .counted_alleles = {"A", "A"},
                            .other_alleles = {"G", "G"}};
    const ColumnMatch match = match_columns(first, {2, {"b", "a"}, {"G", "A"}, {"A", "G"}}, notes);
    expect("the match", match.fitted == std::vector<Index>{1, 0} && match.flipped.at(0));

    for (const ColumnScaling scaling : {ColumnScaling::unit_variance, ColumnScaling::binomial}) {
        options.scaling = scaling;
        expect("a scale", table_pca(view_of(values), options).projection.column_scale.mean(), 0.71,
               0.03);
    }
    const TableValues tiny = genotypes(6, 5, 3);
    expect("a warning",
           std::ranges::any_of(table_pca(view_of(tiny)).warnings, [](const TableWarning& warning) {
               return warning.caveat == TableCaveat::too_small && !warning.text.empty();
           }));
    using enum TableCaveat;
    const std::array caveats{missing_values, constant_columns, empty_rows,        few_values,
                             no_signal,      rank_capped,      rank_above_signal, no_gain,
                             uneven_noise,   close_to_next,    few_rows,          few_columns,
                             follows_depth};
    expect("other caveats", std::ranges::count(caveats, too_small) == 0);
    options.memory_limit = 1;
    expect_refusal("too little memory", [&] { table_pca(view_of(values), options); });
}

void matrix() {
    const Index n = 200;
    const SpikedModel model{parse_noise("quartic:0"), parse_prior("rademacher"), 4};
    Sampling sampling;
    sampling.basis = BasisKind::haar_dense;
    sampling.spectrum = SpectrumKind::quantile;
    const Instance instance = draw_instance(model, n, sampling, 0);
    MatrixInput input{instance.observation->matrix()};
    for (Index i = 0; i < n; ++i) {
        input.row_labels.push_back(std::to_string(i));
    }
    input.column_labels = input.row_labels;
    input.relative_rounding = input.absolute_rounding = 1e-12;
    input.notes = {"a note"};
    input.stated_model = MatrixModel::additive;
    input.stated_reason = "it was drawn so";

    MatrixOptions options;
    options.bottom = false;
    options.level = 0.01;
    options.prior = model.prior;
    options.learned_degree = 3;
    options.method = Method::oamp;
    options.iterations = 10;
    int reports = 0;
    options.on_progress = [&](const MatrixProgress& progress) {
        using enum MatrixProgress::Stage;
        const std::array stages{allocating, diagonalising, iterating, searching};
        if (std::ranges::count(stages, progress.stage) == 1 && progress.rows == n &&
            progress.value >= 0 && progress.iteration >= 0) {
            ++reports;
        }
    };
    options.cite_label = [](const std::string& label) { return label; };
    check_options(options);
    const MatrixFindings found = analyse_matrix(input, options);
    expect("the spike", cosine(found.estimates.col(0), instance.signal) > 0.98);
    expect("its PCA", cosine(found.pcas.col(0), instance.signal) > 0.9);
    expect("its snr", found.snrs[0], 4, 0.4);
    expect("the reading", found.model == MatrixModel::additive && !found.model_reason.empty() &&
                              found.spikes == 1 && found.samples == 0 && !found.bottom &&
                              found.diagonal_shift == 0 && found.bethe_ratios.size() == 0);
    expect("the noise", found.noise.has_value() && found.slope.size() == 4 &&
                            found.preprocessing.size() == 4 && std::abs(found.noise_mean) < 0.1 &&
                            std::abs(found.entry_offset) < 0.1 && found.eigenvalues.size() == n);
    expect("the errors", found.predicted_mse < found.pca_predicted_mse &&
                             found.predicted_mses[0] < found.pca_predicted_mses[0] &&
                             found.span_mses[0] < 0.05 && found.variances.rows() == n);
    expect("the rest", found.labels == input.row_labels && found.warnings.at(0) == "a note" &&
                           found.method.has_value() && found.estimate.detected() && reports > 0);

    Record record = record_of(found);
    record.add("mine", {"row"}, instance.signal);
    const Record::Dataset& mine = record.datasets.back();
    const Record::Attribute& attribute = record.attributes.at(0).second;
    expect("the record", has_dataset(record, "estimates") && mine.axes.at(0) == "row" &&
                             std::ssize(std::get<std::vector<double>>(mine.values)) == n &&
                             !record.axes.empty() && !attribute.valueless_by_exception());

    const Matrix counts = genotypes(80, 120, 1).array() - 1;
    MatrixInput kinship;
    kinship.values = Matrix(counts.lazyProduct(counts.transpose()));
    MatrixOptions told;
    told.model = parse_matrix_model("covariance");
    told.rank = 1;
    told.samples = 120;
    const MatrixFindings kin = analyse_matrix(std::move(kinship), told);
    expect("a covariance",
           kin.model == MatrixModel::covariance && cosine(kin.estimates.col(0), signs(80)) > 0.93);
    expect("the models", matrix_model_names().at(2) == "distance" && !parse_matrix_model("auto") &&
                             parse_matrix_model("distance") == MatrixModel::distance &&
                             parse_matrix_model("graph") == MatrixModel::graph);
    told.noise = model.noise;
    told.rank = most_spikes + 1;
    expect_refusal("too many spikes", [&] { check_options(told); });
}

}  // namespace

int main() try {
    use_threads(1);
    expect("the thread limit", thread_limit() >= 1);
    expect_refusal("no thread", [] { use_threads(0); });
    noise_laws();
    rectangular_theory();
    rectangular_trial();
    table();
    matrix();
    return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
