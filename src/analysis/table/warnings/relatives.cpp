#include "analysis/table/warnings/relatives.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/matrix_product.hpp"

namespace structpca {
namespace {

/// A pair that is a component has a leverage near 1/2, and a population of a hundred near 1/100.
constexpr double least_leverage = 0.02;
constexpr std::size_t most_suspects = 400;

/// Among strangers, a kinship from m markers scatters by under 1 / sqrt(m).
constexpr double least_deviations = 5;
constexpr Index kinship_markers = 8192;

std::vector<Index> rows_of_greatest_leverage(const Matrix& top) {
    const Vector leverage = top.rowwise().squaredNorm();
    std::vector<Index> rows;
    for (Index row = 0; row < leverage.size(); ++row) {
        if (leverage[row] > least_leverage) {
            rows.push_back(row);
        }
    }
    std::ranges::stable_sort(rows, std::greater(), [&](Index row) { return leverage[row]; });
    rows.resize(std::min(rows.size(), most_suspects));
    std::ranges::sort(rows);
    return rows;
}

}  // namespace

// The kinship is KING's (Manichaikul et al., 2010). It needs no allele frequencies, so the members
// of a small population do not seem related, as they would by their correlation.
std::vector<RelatedPair> find_relatives(const TableOperator& table, const Matrix& top) {
    const std::vector<Index> rows = rows_of_greatest_leverage(top);
    if (rows.size() < 2) {
        return {};
    }
    std::vector<Index> markers(std::min(table.cols(), kinship_markers));
    for (Index j = 0; j < std::ssize(markers); ++j) {
        markers[j] = table.values().columns[j * table.cols() / std::ssize(markers)];
    }
    const Transformed stored = with_columns(Transformed(table.values().storage), markers);
    Matrix calls = table.with(filled(stored, -Vector::Ones(std::ssize(markers)))).rows_at(rows);
    const Matrix called = (calls.array() >= 0).cast<double>();
    calls = calls.cwiseMax(0);
    const Matrix shared = product(called, called.transpose());
    const Matrix mixed = product((calls.array() == 1).cast<double>().matrix(), called.transpose());
    Matrix apart = product(calls.cwiseAbs2(), called.transpose());
    add_product(apart, calls, calls.transpose(), -1);

    std::vector<RelatedPair> pairs;
    for (Index a = 0; a < calls.rows(); ++a) {
        for (Index b = a + 1; b < calls.rows(); ++b) {
            const double both = mixed(a, b) + mixed(b, a);
            const double kinship = 0.5 - (apart(a, b) + apart(b, a)) / (2 * both);
            // A marker at which hardly anyone has two alleles tells little.
            const double telling = std::min(shared(a, b), 2 * both);
            if (kinship > std::max(least_kinship, least_deviations / std::sqrt(telling))) {
                pairs.push_back({rows[a], rows[b], kinship});
            }
        }
    }
    return pairs;
}

}  // namespace structpca
