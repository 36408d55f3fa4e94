#include <algorithm>
#include <barrier>
#include <cmath>
#include <limits>
#include <thread>

#include "planted_table.hpp"
#include "structpca/analysis/table_pca.hpp"
#include "table_forms.hpp"
#include "testing.hpp"

namespace structpca {

TEST_CASE("a table gives the same scores however it is held", "[table]") {
    const bool tall = GENERATE(false, true);
    const Matrix table = two_populations(tall ? 271 : 41, tall ? 41 : 271);
    TablePcaOptions options;
    options.rank = 1;
    options.counts = tall;
    options.scaling = tall ? ColumnScaling::unit_variance : ColumnScaling::binomial;
    const TablePca dense = table_pca(dense_view(table), options);
    CHECK(dense.missing_values == 2);
    CHECK(dense.dropped_columns >= 1);
    CHECK(dense.loadings(3, 0) == 0);

    const Eigen::MatrixXf by_rows = table.transpose().cast<float>();
    const TableValues sparse = sparse_form(table);
    const TableValues packed = packed_form(table);
    for (const TableView& view :
         {TableView(FloatView{table.rows(), table.cols(), by_rows.data(), table.cols(), 1}),
          view_of(sparse), view_of(packed)}) {
        const TablePca other = table_pca(view, options);
        CHECK(other.scores.isApprox(dense.scores, 1e-7));
        CHECK(other.singular_values.isApprox(dense.singular_values, 1e-7));
        const ProjectedRows again = project_rows(
            dense.projection, view, {}, {dense.scores, dense.pca_scores, dense.pca_loadings});
        CHECK(std::count(again.fitted_row.begin(), again.fitted_row.end(), -1) == 0);
        CHECK(again.scores.isApprox(dense.scores, 1e-7));
    }
}

TEST_CASE("groups are found, and new rows land where fitted ones do", "[table]") {
    RandomStream random(5);
    const Matrix factors = group_factors(240, 2, random);
    const Matrix both = planted_table(factors, 600, Vector{{2.1, 1.9}}, random);
    const Matrix table = both.topRows(120);
    const Matrix fresh = both.bottomRows(120);
    const TablePca fit = table_pca(dense_view(table));
    REQUIRE(fit.rank == 2);
    const Matrix truth = factors.topRows(120);
    CHECK(subspace_distance(fit.scores, truth) < subspace_distance(fit.pca_scores, truth) / 2);
    CHECK(fit.held_out_gain > 0);

    const Matrix centred = table.rowwise() - table.colwise().mean();
    CHECK((centred * fit.pca_loadings).isApprox(fit.pca_scores, 1e-10));
    CHECK(fit.scores.colwise().norm().isApprox(fit.singular_values.head(2).transpose(), 1e-10));

    const auto miss = [&](const Matrix& scores) {
        return (truth.transpose() * (scores - fit.scores)).norm() /
               (truth.transpose() * fit.scores).norm();
    };
    CHECK(miss(project_rows(fit.projection, dense_view(fresh)).scores) < 0.1);
    CHECK(miss((fresh.rowwise() - table.colwise().mean()) * fit.pca_loadings) > 0.3);
}

TEST_CASE("a team gets the scores of one process", "[table]") {
    const Matrix table = two_populations(30, 600);
    TablePcaOptions options;
    options.rank = 1;
    const TablePca alone = table_pca(dense_view(table), options);

    std::barrier meeting(2);
    std::array<std::vector<double>, 2> parts;
    std::array<TablePca, 2> results;
    const auto work = [&](int member) {
        TablePcaOptions own = options;
        own.team = {member, 2, [&](std::span<double> values) {
                        parts[member].assign(values.begin(), values.end());
                        meeting.arrive_and_wait();
                        std::transform(parts[0].begin(), parts[0].end(), parts[1].begin(),
                                       values.begin(), std::plus());
                        meeting.arrive_and_wait();
                    }};
        results[member] = table_pca(dense_view(table), own);
    };
    std::thread second(work, 1);
    work(0);
    second.join();
    CHECK(results[0].scores.isApprox(alone.scores, 1e-7));
    CHECK(results[1].scores == results[0].scores);
}

TEST_CASE("columns are matched by label and by allele", "[table]") {
    const ColumnNames fitted{6,
                             {"a", "b", "c", "d", "twice", "twice"},
                             {"A", "A", "A", "A", "C", "C"},
                             {"G", "G", "G", "G", "T", "T"}};
    const ColumnNames fresh{6,
                            {"d", "new", "c", "b", "a", "twice"},
                            {"G", "A", "C", "A", "0", "C"},
                            {"A", "G", "T", "C", "G", "T"}};
    std::vector<std::string> notes;
    const ColumnMatch match = match_columns(fitted, fresh, notes);
    CHECK(match.fitted == std::vector<Index>{3, -1, 2, -1, 0, -1});
    CHECK(match.flipped == std::vector<bool>{true, false, true, false, false, false});
    CHECK_THAT(notes.back(), Contains("3 of the fit's 6"));
    CHECK(match_columns(fitted, fitted, notes).fitted == std::vector<Index>{0, 1, 2, 3, 4, 5});
    CHECK_THROWS_WITH(match_columns(fitted, {5}, notes), Contains("no column labels"));
    CHECK_THROWS_WITH(match_columns(fitted, {1, {"z"}}, notes), Contains("none of its"));
    CHECK_THROWS_WITH(match_columns(fitted, {2, {"a"}}, notes), Contains("every column"));
}

TEST_CASE("a table's dense copy is reserved, and its warnings keep their facts", "[table]") {
    Matrix table(60, 40);
    RandomStream(1).fill_normal({table.data(), static_cast<std::size_t>(table.size())});
    table.col(7) *= 1e9;
    TablePcaOptions options;
    std::vector<double> asked;
    options.reserve = [&](double bytes, auto...) { asked.push_back(bytes); };
    const TablePca fit = table_pca(dense_view(table), options);
    CHECK(asked == std::vector<double>{table_pca_bytes(60, 40), 8 * 60 * 40});
    const auto& [caveat, text] = fit.warnings.at(0);
    CHECK(caveat == TableCaveat::unlike_scales);
    CHECK(text == fit.doubts.at(0).text);
    CHECK(fit.doubts.at(0).columns == std::vector<Index>{7});
    options.memory_limit = asked.at(0) + 1;
    CHECK_THROWS_WITH(table_pca(dense_view(table), options), Contains("like scales"));
}

TEST_CASE("the table's functions refuse bad arguments", "[table]") {
    Matrix table{{1, 2}, {3, 5}, {-4, 0}};
    const auto with = [&](const auto& change) {
        TablePcaOptions options;
        change(options);
        return table_pca(dense_view(table), options);
    };
    CHECK_THROWS_WITH(with([](auto& o) { o.rank = 3; }), Contains("outside [1, 2]"));
    CHECK_THROWS_WITH(with([](auto& o) { o.least_rank = -1; }), Contains("least rank"));
    CHECK_THROWS_WITH(with([](auto& o) { o.counts = true; }), Contains("negative"));
    CHECK_THROWS_WITH(with([](auto& o) { o.memory_limit = 10; }), Contains("GB of memory"));
    CHECK_THROWS_WITH(with([](auto& o) { o.team.size = 2; }), Contains("team"));
    CHECK_THROWS_WITH(with([](auto& o) { o.scaling = ColumnScaling::binomial; }),
                      Contains("allele counts"));
    CHECK_THROWS_WITH(table_pca(DenseView{3, 2}), Contains("no values"));
    CHECK_THROWS_WITH(table_pca(DenseView{-3, 2}), Contains("negative"));
    CHECK_THROWS_WITH(table_pca(dense_view(Matrix::Ones(1, 4))), Contains("two rows"));
    CHECK_THROWS_WITH(table_pca(dense_view(Matrix::Ones(4, 4))), Contains("no column varies"));
    CHECK_THROWS_WITH(table_pca_bytes(-1, 1), Contains("negative"));
    CHECK_THROWS_WITH(view_of(PackedGenotypes{5, 1, {0}}), Contains("bytes"));
    const std::array starts{0, 2, 2};
    const std::array unordered{1, 0};
    CHECK_THROWS_WITH(table_pca(SparseView{2, 2, starts.data(), unordered.data(), table.data()}),
                      Contains("rising order"));

    const TablePca fit = table_pca(dense_view(table));
    CHECK_THROWS_WITH(project_rows({}, dense_view(table)), Contains("belong together"));
    CHECK_THROWS_WITH(project_rows(fit.projection, dense_view(Matrix::Ones(2, 3))),
                      Contains("2 are expected"));
    CHECK_THROWS_WITH(project_rows(fit.projection, dense_view(table), {{1, 1}, {}}),
                      Contains("of its own"));
    CHECK_THROWS_WITH(project_rows(fit.projection, dense_view(table), {}, {fit.scores, {}, {}}),
                      Contains("fitted rows"));
    table(1, 1) = std::numeric_limits<double>::infinity();
    CHECK_THROWS_WITH(table_pca(dense_view(table)), Contains("column 2 holds an infinite"));
    CHECK_THROWS_WITH(project_rows(fit.projection, dense_view(table)), Contains("infinite"));
}

}  // namespace structpca
