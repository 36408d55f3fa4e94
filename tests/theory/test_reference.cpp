// Figures from other programs; tests/reference/README.md gives their origins.

#include <algorithm>
#include <fstream>
#include <map>
#include <sstream>

#include "models.hpp"
#include "structpca/theory/replica.hpp"

namespace structpca {
namespace {

using Row = std::map<std::string, std::string>;

/// Empty cells are left out of their row.
std::vector<Row> reference_rows(const std::string& name) {
    std::ifstream file(std::string(STRUCTPCA_TEST_DIR) + "/reference/" + name);
    std::vector<std::string> columns;
    std::vector<Row> rows;
    std::string line;
    file >> line;
    std::istringstream header(line);
    for (std::string cell; std::getline(header, cell, ',');) {
        columns.push_back(cell);
    }
    while (file >> line) {
        std::istringstream cells(line);
        Row& row = rows.emplace_back();
        for (const std::string& column : columns) {
            if (std::string cell; std::getline(cells, cell, ',') && !cell.empty()) {
                row[column] = cell;
            }
        }
    }
    return rows;
}

SpikedModel model_in(const Row& row) {
    return model_of(row.at("noise"), row.at("prior"), std::stod(row.at("snr")));
}

TEST_CASE("The replica overlap is the one that the paper's authors print") {
    const std::vector<Row> rows = reference_rows("published_replica.csv");
    REQUIRE(rows.size() == 94);
    for (const Row& row : rows) {
        CAPTURE(row.at("noise"), row.at("prior"), row.at("snr"));
        CHECK(limits(model_in(row)).overlap == within(2e-6, std::stod(row.at("m"))));
    }
}

TEST_CASE("Every limit matches a separate computation") {
    const std::vector<Row> rows = reference_rows("fixed_points.csv");
    REQUIRE(rows.size() == 64);
    for (const Row& row : rows) {
        const SpikedModel model = model_in(row);
        const Limits found = limits(model);
        const std::map<std::string, double> columns{
            {"threshold", model.noise.threshold()},
            {"top_eigenvalue", found.top_eigenvalue},
            {"m", found.overlap},
            {"mmse", found.mmse},
            {"mutual_information", found.mutual_information},
            {"algorithmic_mse", found.algorithmic_mse},
            {"pca_mse", found.pca_mse},
            {"fan_mse", found.fan_mse},
            {"mismatched_mse", found.mismatched_mse}};
        for (const auto& column : columns) {
            if (row.contains(column.first)) {
                CAPTURE(row.at("noise"), row.at("prior"), row.at("snr"), column.first);
                CHECK(column.second == within(1e-8, std::stod(row.at(column.first))));
            }
        }
    }
}

TEST_CASE("Every state evolution matches a separate computation") {
    const std::vector<Row> rows = reference_rows("state_evolution.csv");
    REQUIRE(rows.size() == 72);
    for (const Row& row : rows) {
        const auto method =
            std::find_if(methods().begin(), methods().end(),
                         [&](const MethodInfo& info) { return info.name == row.at("estimator"); });
        REQUIRE(method != methods().end());
        Schedule schedule;
        if (const std::string& start = row.at("start"); start != "spectral") {
            schedule.informed = std::stod(start.substr(start.find(':') + 1));
        }
        const std::vector<double> curve = predicted_mse(model_in(row), method->kind, schedule);
        REQUIRE(curve.size() == 10);
        for (std::size_t t = 0; t < curve.size(); ++t) {
            CAPTURE(row.at("noise"), row.at("prior"), row.at("snr"), row.at("start"),
                    row.at("estimator"), t);
            CHECK(curve[t] == within(method->variant.memory ? 2e-4 : 1e-6,
                                     std::stod(row.at("mse_" + std::to_string(t + 1)))));
        }
    }
}

TEST_CASE("BAMP's state evolution is the one that Barbier, Camilli, Mondelli and Saenz print") {
    const std::vector<double> printed{0.009682, 0.002860, 0.002503, 0.002490};
    const std::vector<double> curve = predicted_mse(
        model_of("quartic:0", "sparse-rademacher:0.3", 3.2), Method::bamp, {4, std::nullopt, 0.9});
    for (std::size_t t = 0; t < printed.size(); ++t) {
        CHECK(curve.at(t) == within(5e-6, printed[t]));
    }
}

TEST_CASE("OAMP's state evolution and fixed points are those that Dudeja, Liu and Ma print") {
    const std::vector<double> curve = predicted_mse(model_of("quartic:0", "rademacher", 2),
                                                    Method::oamp, {10, std::nullopt, 0.2});
    CHECK(1 - std::sqrt(1 - 2 * curve.back()) == within(1e-7, 0.05531747));

    for (const auto& [snr, printed] : {std::pair{0.1, 0.0030}, {0.3, 0.0298}, {0.41, 0.0610}}) {
        const std::vector<FixedPoint> points =
            replica_fixed_points(model_of("quartic:0", "two-point:0.25", snr));
        REQUIRE(points.size() == 1);
        CHECK(points[0].strength / (1 + points[0].strength) == within(1e-4, printed));
    }
}

}  // namespace
}  // namespace structpca
