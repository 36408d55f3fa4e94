#include <cmath>

#include "estimators/factors/factor_iteration.hpp"
#include "planted_table.hpp"
#include "spectrum/dense_route.hpp"
#include "spectrum/spike_count.hpp"
#include "testing.hpp"

namespace structpca {

TEST_CASE("the learned spectrum of white noise has the known overlaps", "[factors]") {
    RandomStream random(3);
    const Index rows = 200;
    const Index columns = 500;
    const Matrix factors = group_factors(rows, 2, random);
    const Matrix table = planted_table(factors, columns, Vector{{1.8, 1.5}}, random);
    const Eigensystem system = symmetric_eigensystem(table * table.transpose());
    CHECK(count_spikes(system.values).rank == 2);
    CHECK(count_spikes(system.values.tail(rows - 2)).rank == 0);

    const auto dense = symmetric_spectrum(
        system.values, rows, [&](MatrixRef x) { x = system.vectors.transpose() * x; },
        [&](MatrixRef x) { x = system.vectors * x; });
    const FactorLaws spectrum =
        learn_factor_laws(system.values.head(2), dense->bulk(2), Side::row, columns);
    const double aspect = 0.4;
    for (const Index c : {0, 1}) {
        const double power = std::pow(spectrum.strength[c], 2) / columns;
        CHECK_THAT(system.values[c] / columns,
                   WithinRel((1 + power) * (aspect + power) / power, 0.01));
        CHECK_THAT(spectrum.side.row.overlap[c],
                   WithinAbs((1 - aspect / (power * power)) / (1 + aspect / power), 0.01));
        CHECK_THAT(spectrum.side.column.overlap[c],
                   WithinAbs((1 - aspect / (power * power)) / (1 + 1 / power), 0.01));
    }

    const std::vector<FactorIterate> iterates =
        iterate_factors(*dense, {{marginal_law(spectrum), {}}}).iterates.row;
    const double plain = subspace_distance(system.vectors.leftCols(2), factors);
    CHECK(subspace_distance(iterates.back().mean, factors) < plain / 4);
}

}  // namespace structpca
