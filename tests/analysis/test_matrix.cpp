#include <cmath>
#include <limits>
#include <stdexcept>

#include "structpca/analysis/matrix.hpp"
#include "structpca/estimators/potential_fit.hpp"
#include "structpca/estimators/prior_fit.hpp"
#include "structpca/model/catalogue.hpp"
#include "structpca/model/random.hpp"
#include "testing.hpp"

namespace structpca {
namespace {

/// Two cliques of `half` nodes, joined by one edge.
Matrix two_cliques(Index half) {
    Matrix graph = Matrix::Zero(2 * half, 2 * half);
    graph.topLeftCorner(half, half).setOnes();
    graph.bottomRightCorner(half, half).setOnes();
    graph(0, half) = graph(half, 0) = 1;
    graph.diagonal().setZero();
    return graph;
}

}  // namespace

TEST_CASE("a covariance's prediction is Paul's overlap", "[matrix]") {
    constexpr Index rows = 200;
    const Index samples = GENERATE(100, 600);
    Matrix table(rows, samples);
    RandomStream(5).fill_normal({table.data(), static_cast<std::size_t>(table.size())});
    Vector x(rows);
    RandomStream(6).fill_normal({x.data(), static_cast<std::size_t>(rows)});
    x.normalize();
    table += 2 * x * (x.transpose() * table);
    MatrixOptions options;
    options.method = Method::pca;
    const auto p = static_cast<double>(samples);
    const MatrixFindings found = analyse_matrix({Matrix(table * table.transpose() / p)}, options);
    REQUIRE(found.model == MatrixModel::covariance);
    CHECK(found.spikes == 1);
    CHECK_THAT(found.samples, WithinRel(p, 0.05));

    // A variance 1 + t along x gives the eigenvalue (1 + t)(1 + c / t), with c = rows / samples.
    const double c = rows / p;
    const double half = (found.eigenvalues[0] - 1 - c) / 2;
    const double t = half + std::sqrt(half * half - c);
    CHECK_THAT(found.estimate.spectrum.overlap, WithinAbs((1 - c / (t * t)) / (1 + c / t), 0.01));
}

TEST_CASE("a graph gives the same groups, dense or sparse", "[matrix]") {
    const Matrix graph = two_cliques(12);
    const MatrixFindings dense = analyse_matrix({graph});
    const MatrixFindings sparse = analyse_matrix({SparseRows(graph.sparseView())});
    REQUIRE(dense.model == MatrixModel::graph);
    REQUIRE(dense.spikes == 1);
    CHECK(dense.estimates == sparse.estimates);
    CHECK((dense.estimate.mean.head(12).array() * dense.estimate.mean.tail(12).array() < 0).all());
}

TEST_CASE("every model is finite on tiny and degenerate matrices", "[matrix]") {
    const Index n = GENERATE(2, 4, 6, 44);
    const Vector ramp = Vector::LinSpaced(n, 1, 2);
    const Matrix line = (ramp.replicate(1, n) - ramp.transpose().replicate(n, 1)).cwiseAbs();
    Matrix star = Matrix::Zero(n, n);
    star.col(0).tail(n - 1).setOnes();
    star.row(0).tail(n - 1).setOnes();
    const std::vector<Matrix> matrices{Matrix::Zero(n, n),
                                       Matrix::Ones(n, n),
                                       Matrix::Identity(n, n),
                                       Matrix::Ones(n, n) - Matrix::Identity(n, n),
                                       ramp * ramp.transpose(),
                                       ramp.asDiagonal(),
                                       line,
                                       1e-200 * line,
                                       1e200 * line,
                                       star,
                                       two_cliques(n / 2)};
    for (std::size_t place = 0; place < matrices.size(); ++place) {
        for (const char* model : {"auto", "additive", "covariance", "distance", "graph"}) {
            for (const Index rank : {Index{0}, Index{1}, std::min<Index>(n / 2, 3)}) {
                CAPTURE(n, place, model, rank);
                MatrixOptions options;
                options.model = parse_matrix_model(model);
                options.rank = rank > 0 ? std::optional(rank) : std::nullopt;
                const MatrixFindings found = analyse_matrix({matrices[place]}, options);
                CHECK(found.estimates.allFinite());
                CHECK(found.estimates.rows() == n);
                CHECK(found.estimates.cols() == std::max<Index>(found.spikes, 1));
                CHECK((found.variances.array().isFinite().colwise().all().transpose() ==
                       found.predicted_mses.array().isFinite())
                          .all());
                CHECK_FALSE(record_of(found).datasets.empty());
            }
        }
    }
}

TEST_CASE("a matrix's warnings and refusals have kinds, and name no flag", "[matrix]") {
    MatrixInput input{two_cliques(30)};
    input.notes = {"a note"};
    MatrixOptions options;
    options.prior = parse_prior("rademacher");
    const MatrixFindings found = analyse_matrix(input, options);
    REQUIRE(found.doubts.size() == found.warnings.size());
    CHECK(found.doubts.at(0).kind == WarningKind(MatrixCaveat::input));
    CHECK(found.doubts.back().kind == WarningKind(MatrixCaveat::unused_prior));
    CHECK(found.warnings.back() == "a prior is not used on a graph");
    options.method = Method::oamp;
    try {
        check_options(options);
        FAIL("it was not refused");
    } catch (const Refusal& refusal) {
        CHECK(refusal.kind == WarningKind(MatrixCaveat::no_potential));
        CHECK_THAT(refusal.what(), !Contains("--"));
    }
}

TEST_CASE("on_progress hears what progress and reserve hear", "[matrix]") {
    MatrixOptions options;
    options.model = MatrixModel::additive;
    std::vector<double> heard;
    std::vector<double> echoed;
    options.reserve = [&](double bytes, auto...) { heard.push_back(bytes); };
    options.progress = [&](std::string_view stage, double done) {
        if (stage == "diagonalising") {
            heard.push_back(done);
        }
    };
    options.on_progress = [&](const MatrixProgress& progress) {
        using enum MatrixProgress::Stage;
        if (progress.stage == allocating || progress.stage == diagonalising) {
            echoed.push_back(progress.value);
        }
    };
    analyse_matrix({two_cliques(30)}, options);
    CHECK(heard.at(0) == 2 * 8 * 60 * 60);
    CHECK(heard.back() == 1);
    CHECK(heard == echoed);
}

TEST_CASE("the analysis of a matrix checks its arguments", "[matrix]") {
    const Matrix square = two_cliques(4);
    const auto with = [&](const auto& change) {
        MatrixOptions options;
        change(options);
        return analyse_matrix({square}, options);
    };
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    CHECK_THROWS_WITH(with([](MatrixOptions& o) { o.rank = 0; }), Contains("rank"));
    CHECK_THROWS_WITH(with([](MatrixOptions& o) { o.samples = 1; }), Contains("samples"));
    CHECK_THROWS_WITH(with([](MatrixOptions& o) { o.level = nan; }), Contains("level"));
    CHECK_THROWS_WITH(with([](MatrixOptions& o) { o.iterations = 0; }), Contains("iterations"));
    CHECK_THROWS_WITH(parse_matrix_model("kinship"), Contains("covariance"));
    CHECK_THROWS_WITH(analyse_matrix({Matrix(Matrix::Zero(3, 7))}), Contains("not square"));
    CHECK_THROWS_WITH(analyse_matrix({Matrix()}), Contains("2 x 2"));
    CHECK_THROWS_WITH(analyse_matrix({square, {"a"}}), Contains("1 labels for 8 rows"));
    Matrix holed = square;
    holed(1, 2) = holed(2, 1) = nan;
    CHECK_THROWS_WITH(analyse_matrix({holed}), Contains("row 3, column 2 is missing"));
    holed(1, 2) = holed(2, 1) = -1;
    MatrixOptions graph;
    graph.model = MatrixModel::graph;
    CHECK_THROWS_WITH(analyse_matrix({holed}, graph), Contains("negative"));
}

TEST_CASE("the blind estimator's steps check their arguments", "[blind]") {
    const Vector falling = Vector::LinSpaced(10, 1, -1);
    const Vector holed = Vector::Constant(10, std::numeric_limits<double>::quiet_NaN());
    const NoiseLaw noise = parse_noise("sestic");
    CHECK_THROWS_AS(test_for_spike(falling.reverse(), 0.05), std::invalid_argument);
    CHECK_THROWS_AS(test_for_spike(holed, 0.05), std::invalid_argument);
    CHECK_THROWS_AS(test_for_spike(falling, 2), std::invalid_argument);
    CHECK_THROWS_AS(learn_spectrum(falling, 10), std::invalid_argument);
    CHECK_THROWS_AS(learn_spectrum(falling.reverse(), 1), std::invalid_argument);
    CHECK_THROWS_AS(learn_spectrum(Vector(), 0), std::invalid_argument);
    CHECK_THROWS_AS(empirical_phi({}), std::invalid_argument);
    CHECK_THROWS_AS(phi_of_law({}, noise), std::invalid_argument);
    CHECK_THROWS_AS(assess_law({}, noise), std::invalid_argument);
    CHECK_THROWS_AS(learn_potential({}, 3), std::invalid_argument);
    CHECK_THROWS_AS(learn_potential(learn_spectrum(falling, 0), 4), std::invalid_argument);
    CHECK_THROWS_AS(learn_prior(Vector(), 1), std::invalid_argument);
    CHECK_THROWS_AS(learn_prior(holed, 1), std::invalid_argument);
    CHECK_THROWS_AS(fit_strength(falling, -1, parse_prior("rademacher")), std::invalid_argument);
    CHECK_THROWS_AS(posterior_mse(-0.1), std::invalid_argument);
}

}  // namespace structpca
