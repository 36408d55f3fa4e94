#include <omp.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "statistics.hpp"
#include "structpca/model/random.hpp"
#include "testing.hpp"

using namespace structpca;

TEMPLATE_TEST_CASE("normal draws pass Kolmogorov's test and are uncorrelated", "", double, float) {
    std::vector<TestType> drawn(100'001);
    RandomStream random(5);
    random.fill_normal({drawn.data(), 77});
    random.fill_normal(std::span(drawn).subspan(77));
    std::vector<double> draws(drawn.begin(), drawn.end());
    // Box and Muller's pairs stand 32 apart, or 64 in floats.
    for (const std::size_t lag : {1, 32, 64, 77}) {
        std::vector<double> products;
        std::vector<double> powers;
        for (std::size_t i = lag; i < draws.size(); ++i) {
            products.push_back(draws[i] * draws[i - lag]);
            powers.push_back(std::pow(products.back(), 2));
        }
        CHECK(testing::Average(products).deviations_from(0) < 4);
        CHECK(testing::Average(powers).deviations_from(1) < 5);
    }
    std::sort(draws.begin(), draws.end());
    // Chance gives some 100 equal pairs of floats.
    CHECK(draws.size() - std::set(draws.begin(), draws.end()).size() <=
          (sizeof(TestType) == 4 ? 200U : 0U));
    const auto count = static_cast<double>(draws.size());
    double distance = 0;
    for (std::size_t i = 0; i < draws.size(); ++i) {
        const double expected = std::erfc(-draws[i] / std::sqrt(2)) / 2;
        distance = std::max(distance, std::abs(expected - static_cast<double>(i) / count));
    }
    CHECK(distance * std::sqrt(count) < 1.95);  // The 0.1% point.
}

TEST_CASE("a stream depends on its key alone") {
    const auto draw = [](RandomStream random, int threads) {
        std::vector<double> values(20'000);
        const int before = omp_get_max_threads();
        omp_set_num_threads(threads);
        random.fill_normal(values);
        omp_set_num_threads(before);
        return values;
    };
    RandomStream advanced(1);
    advanced.uniform();
    const bool same = draw(RandomStream(1).child("a"), 1) == draw(advanced.child("a"), 3);
    CHECK(same);
    CHECK(RandomStream(1).child("a")() != RandomStream(1).child("b")());
    CHECK(RandomStream(1).child("a")() != RandomStream(2).child("a")());
}

TEST_CASE("every order of a shuffle is equally likely") {
    RandomStream random(7);
    std::map<std::vector<double>, double> counts;
    for (int i = 0; i < 24'000; ++i) {
        std::vector<double> values{0, 1, 2, 3};
        random.shuffle(values);
        ++counts[values];
    }
    REQUIRE(counts.size() == 24);
    double chi_squared = 0;
    for (const auto& entry : counts) {
        chi_squared += std::pow(entry.second - 1000, 2) / 1000;
    }
    CHECK(chi_squared < 49.7);  // The 0.1% point, with 23 degrees of freedom.
}
