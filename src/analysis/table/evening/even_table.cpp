#include "analysis/table/evening/even_table.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/factors/factor_laws.hpp"
#include "spectrum/spike_count.hpp"
#include "table/holes.hpp"

namespace structpca {
namespace {

/// With so few holes, and no row under this share, mean filling leaves the noise as good as even.
constexpr double negligible_holes = 0.02;
constexpr double nearly_whole_row = 0.9;

/// Without a fit, holes that follow a pattern could turn their share of the signal into a
/// component. Under this share of the noise's edge, it would stay hidden.
constexpr double harmless_leak = 0.15;

/// A fit costs the square of its rank, and weaker components than these leak little.
constexpr Index most_fitted_components = 24;

double root_mean_square(const Vector& values) {
    return std::sqrt(values.cwiseAbs2().mean());
}

/// Makes `values`, centred with the squared gains as weights, the even table.
void adopt_values(Transformed values, const TablePcaOptions& options, EvenTable& even) {
    const Vector gains = even.gains_of(Side::row);
    const Vector means =
        TableOperator(values, options.team).times(Side::column, gains / gains.squaredNorm());
    even.column_offset.array() +=
        means.array() / (even.gains_of(Side::column).array() * even.column_weight.array());
    even.split.reset();
    even.split = std::make_shared<SplitTable>(
        TableOperator(plus(std::move(values), {-gains, means}), options.team), gains, options);
}

/// How many components the holes need to be fitted with; 0 where that would change nothing.
Index components_to_fit(const Spectrum& spectrum, double holes, Index most) {
    const SpikeCount count = spectrum.spikes();
    const double signal = (spectrum.eigenvalues().head(count.clear).array() - count.edge).sum();
    const bool harmless = holes < negligible_holes && holes * signal < harmless_leak * count.edge;
    return count.rank == 0 || harmless ? 0 : std::min(count.rank + spare_components, most);
}

/// The noise variance of each row and column of the mended table, if every value's is the same.
Sides<Vector> noise_of_mending(const TableOperator& table, const Sides<Vector>& shares) {
    Sides<Vector> noise;
    for (const Side side : both_sides) {
        const Vector& others = shares[opposite(side)];
        const Vector weights = (others.array() > 0).select(others.cwiseInverse(), 0);
        const Vector sums =
            weights.sum() - Vector(table.times(side, weights, Entries::missing)).array();
        noise[side] =
            (shares[side].array() > 0)
                .select(sums.cwiseQuotient(shares[side]) / static_cast<double>(others.size()), 1);
    }
    return noise;
}

void mend_holes(SplitTable& plain, const StandardTable& standard, const TablePcaOptions& options,
                EvenTable& even, Sides<Vector>& noise) {
    const TableOperator& table = plain.table();
    const Sides<Vector>& seen = standard.seen;
    const double share = seen.row.mean();
    const Index most = std::min(most_fitted_components, plain.whole().count() / 2);
    Index rank = components_to_fit(plain.whole(), 1 - share, most);
    if (rank == 0 && 1 - share < negligible_holes && seen.row.minCoeff() >= nearly_whole_row) {
        even.complete_gain = 1 / root_mean_square(seen.row);
        even.gains.row = even.complete_gain * seen.row;
        even.column_weight = seen.column / (share * even.complete_gain);
        return;
    }
    const Sides<Vector> shares{seen.row, seen.column / share};
    even.gains = {(shares.row / share).cwiseSqrt(), shares.column.cwiseSqrt()};
    even.complete_gain = 1 / std::sqrt(share);
    noise = noise_of_mending(table, shares);
    if (options.scaling == ColumnScaling::unit_variance) {
        // The scale counted the holes as means, and so made their columns loud.
        even.column_weight = even.gains.column;
    }
    // Mean filling invents components and hides others, so the rank is chosen again.
    for (int round = 0; round < 3; ++round) {
        LowRank fit{Matrix(table.rows(), 0), Matrix(table.cols(), 0)};
        if (rank > 0) {
            const auto rows = static_cast<double>(table.rows());
            const Vector sizes = (plain.whole().eigenvalues().head(rank) / rows).cwiseSqrt();
            fit = fit_seen_values(table, plain.whole().top(rank).column * sizes.asDiagonal(),
                                  rows * seen.column.sum(),
                                  {options.progress, "fitting the missing values"});
        }
        even.column_offset.setZero();
        adopt_values(scaled(mended(table.values(), fit, shares, even.gains), Side::column,
                            even.column_weight),
                     options, even);
        const Index next = components_to_fit(even.split->whole(), 1 - share, most);
        if (next == 0 ? rank == 0 : next <= rank + 2 && rank <= 2 * next) {
            return;
        }
        rank = next;
    }
}

void equalise_noise(const Sides<Vector>& variances, const TablePcaOptions& options,
                    EvenTable& even) {
    Sides<Vector> factors{variances.row.array().rsqrt(), variances.column.array().rsqrt()};
    factors.row /= root_mean_square(factors.row.cwiseProduct(even.gains_of(Side::row)));
    factors.column /= root_mean_square(factors.column);
    even.gains.row = factors.row.cwiseProduct(even.gains_of(Side::row));
    // A loud column may have a signal to match, so it gets a weight, and no gain.
    even.column_weight.array() *= factors.column.array();
    adopt_values(scaled(scaled(even.split->table().values(), Side::row, factors.row), Side::column,
                        factors.column),
                 options, even);
}

}  // namespace

EvenTable even_table(const std::shared_ptr<SplitTable>& plain, const StandardTable& standard,
                     const TablePcaOptions& options) {
    const Index columns = standard.table.cols();
    EvenTable even{plain, {standard.gains, {}}, Vector::Ones(columns), Vector::Zero(columns)};
    if (plain->whole().count() < fewest_eigenvalues_for_rank) {
        return even;
    }
    Sides<Vector> noise{Vector::Ones(standard.table.rows()), Vector::Ones(columns)};
    if (standard.seen.row.size() > 0) {
        mend_holes(*plain, standard, options, even, noise);
    }
    if (options.equalise && even.split->whole().count() >= fewest_eigenvalues_for_rank) {
        even.variances = find_uneven_noise(*even.split, noise);
    }
    if (even.variances) {
        equalise_noise(*even.variances, options, even);
    }
    return even;
}

}  // namespace structpca
