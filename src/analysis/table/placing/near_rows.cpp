#include "analysis/table/placing/near_rows.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/table/placing/row_fields.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"
#include "numerics/team/shared_work.hpp"
#include "structpca/model/random.hpp"

namespace structpca {
namespace {

/// Two unrelated rows' sketches are a squared distance of 2 apart, in units of one's squared norm.
/// At this length, one pair in 10^7 comes within `far_distance`.
constexpr Index sketch_length = 32;
constexpr double near_distance = 0.05;
constexpr double far_distance = 0.35;

/// A row is compared with so many fitted ones, or four for each column: those nearest in one
/// coordinate. With more rows than that to a column, a row's own noise hardly moves the weights.
constexpr Index least_compared_rows = 4096;
constexpr Index compared_together = 128;

/// Rows that agree to this share of a typical one are the same row. It is a hundred times their
/// rounding, and too little for two of 10^5 rows to meet by chance.
constexpr double same_row_tolerance = 1e-11;

std::vector<Index> order_of(const ConstVectorRef& keys) {
    std::vector<Index> order(keys.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return keys[a] < keys[b]; });
    return order;
}

/// Each column has its own tolerance, since one may dwarf the others, and weak ones are rounded
/// more.
Eigen::RowVectorXd same_row_tolerances(const Matrix& fitted) {
    return 1e4 * same_row_tolerance * fitted.cwiseAbs2().colwise().mean().cwiseSqrt();
}

}  // namespace

void draw_sketch_weights(TableProjection& fit) {
    const Index columns = fit.weights.rows();
    fit.sketch_weights.resize(columns, 0);
    if (fit.noise_variance.hasNaN() || fit.weights.cols() == 0) {
        return;
    }
    Matrix draws(columns, sketch_length);
    RandomStream(0).child("sketch").fill_normal(
        {draws.data(), static_cast<std::size_t>(draws.size())});
    const Matrix signal =
        even_weights(fit).first.leftCols(std::min(modelled_fields(fit), columns / 2));
    const Matrix basis = product(signal, whitening_of(signal, 1e-6));
    add_product(draws, basis, product(basis.transpose(), draws), -1);
    fit.sketch_weights = fit.column_weight.asDiagonal() * draws;
}

std::vector<NearRow> find_near_rows(const TableProjection& fit, const Matrix& sketches,
                                    const Matrix& fields) {
    const std::vector<Index> fitted = order_of(fit.row_sketches.col(0));
    const Matrix known = fit.row_sketches(fitted, Eigen::seqN(0, sketches.cols()));
    const Vector squares = known.rowwise().squaredNorm();
    const Index window =
        std::min(known.rows(), std::max(least_compared_rows, 4 * fit.weights.rows()));
    const std::vector<Index> fresh = order_of(sketches.col(0));
    std::vector<Index> starts;
    std::vector<Index> batches;
    for (const Index row : fresh) {
        const Index place =
            std::lower_bound(known.col(0).begin(), known.col(0).end(), sketches(row, 0)) -
            known.col(0).begin();
        starts.push_back(std::clamp<Index>(place - window / 2, 0, known.rows() - window));
        if (batches.empty() || std::ssize(starts) - batches.back() > compared_together ||
            starts.back() - starts[batches.back()] > window / 4) {
            batches.push_back(std::ssize(starts) - 1);
        }
    }
    batches.push_back(std::ssize(starts));

    const Eigen::RowVectorXd tolerances = same_row_tolerances(fit.row_fields);
    std::vector<NearRow> near(fresh.size());
    for_each_own_task(Team(), std::ssize(batches) - 1, [&](Index batch) {
        const auto rows =
            std::span(fresh).subspan(batches[batch], batches[batch + 1] - batches[batch]);
        const Index first = starts[batches[batch]];
        const Matrix own = sketches(rows, Eigen::seqN(0, sketches.cols()));
        const Matrix products =
            product(known.middleRows(first, starts[batches[batch + 1] - 1] + window - first),
                    own.transpose());
        for (Index n = 0; n < own.rows(); ++n) {
            const Index start = starts[batches[batch] + n];
            Index best = 0;
            (squares.segment(start, window) - 2 * products.col(n).segment(start - first, window))
                .minCoeff(&best);
            best += start;
            const double distance = (own.row(n) - known.row(best)).squaredNorm() / squares[best];
            const double weight = (far_distance - distance) / (far_distance - near_distance);
            const Eigen::RowVectorXd gaps = fields.row(rows[n]) - fit.row_fields.row(fitted[best]);
            near[rows[n]] = {rows[n], fitted[best], std::min(weight, 1.0),
                             distance < 1e-14 && (gaps.array().abs() <= tolerances.array()).all()};
        }
    });
    std::erase_if(near, [](const NearRow& row) { return !(row.weight > 0); });
    return near;
}

std::vector<NearRow> find_same_rows(const Matrix& pca_scores, const Matrix& plain) {
    const auto keys = pca_scores.col(0);
    const Eigen::RowVectorXd tolerances = same_row_tolerances(pca_scores);
    const double tolerance = tolerances[0] / 1e4;
    const std::vector<Index> order = order_of(keys);
    std::vector<NearRow> same;
    for (Index i = 0; i < plain.rows(); ++i) {
        auto place = std::partition_point(order.begin(), order.end(), [&](Index row) {
            return keys[row] < plain(i, 0) - tolerance;
        });
        for (; place != order.end() && keys[*place] <= plain(i, 0) + tolerance; ++place) {
            if (((pca_scores.row(*place) - plain.row(i)).array().abs() <= tolerances.array())
                    .all()) {
                same.push_back({i, *place, 1, true});
                break;
            }
        }
    }
    return same;
}

}  // namespace structpca
