#include "analysis/matrix/model_choice.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/matrix/tuning.hpp"
#include "numerics/krylov/lanczos.hpp"
#include "numerics/lapack.hpp"
#include "numerics/matrix_product.hpp"
#include "structpca/model/random.hpp"

namespace structpca {
namespace {

/// What the entries off the diagonal are like.
struct EntryCensus {
    Vector diagonal;
    double non_zero = 0;
    double least = std::numeric_limits<double>::infinity();  ///< Of those, as is the next.
    double greatest = -std::numeric_limits<double>::infinity();
    bool whole = true;
    bool within_diagonal = true;  ///< |a_ij|^2 <= a_ii a_jj, as in a covariance.

    void add(Index row, Index column, double value) {
        if (row == column || value == 0) {
            return;
        }
        non_zero += 1;
        whole = whole && value == std::floor(value);
        least = std::min(least, value);
        greatest = std::max(greatest, value);
        within_diagonal =
            within_diagonal && std::abs(value) <= 1.001 * std::sqrt(std::abs(diagonal[row])) *
                                                      std::sqrt(std::abs(diagonal[column]));
    }

    double filled() const {
        const auto rows = static_cast<double>(diagonal.size());
        return non_zero / (rows * (rows - 1));
    }

    /// Up to rounding, which leaves the distance between equal rows on either side of 0.
    bool positive() const {
        return greatest > 0 &&
               std::min(least, diagonal.minCoeff()) > -matrix_tuning::rounded_zero * greatest;
    }

    std::optional<ModelChoice> as_graph() const {
        const bool all_loops = (diagonal.array() == greatest).all();
        if (positive() && least == greatest && filled() < 1 && (!within_diagonal || all_loops)) {
            return ModelChoice{MatrixModel::graph,
                               "each pair of rows has either 0 or one positive value"};
        }
        if (positive() && filled() < 0.5 && !within_diagonal) {
            return ModelChoice{MatrixModel::graph, "most entries are 0, and none is negative"};
        }
        return std::nullopt;
    }
};

/// Whether the entries' roots obey the triangle inequality, as for distances and their squares.
bool is_metric(const Matrix& symmetric) {
    constexpr int triangles = 20000;
    RandomStream random(0);
    const auto draw = [&] { return static_cast<Index>(random.below(symmetric.rows())); };
    int broken = 0;
    for (int triangle = 0; triangle < triangles; ++triangle) {
        const Index a = draw();
        const Index b = draw();
        const Index c = draw();
        broken += std::sqrt(symmetric(a, c)) >
                          1.001 * (std::sqrt(symmetric(a, b)) + std::sqrt(symmetric(b, c)))
                      ? 1
                      : 0;
    }
    return broken <= triangles / 1000;
}

/// Writes a column of a symmetric matrix that is not stored.
using ColumnMaker = std::function<void(Index column, VectorRef out)>;

/// Whether no eigenvalue is under -`share` of a typical one. The unit is half the variance of a
/// difference of rows, which no constant added to the entries changes. Cholesky's factorisation
/// decides, or for the Krylov solver, that of one corner and then the lowest Ritz value.
bool is_nearly_definite(Index n, const ColumnMaker& make, double share, Solver solver) {
    const Index side = solver == Solver::krylov ? matrix_tuning::most_rows_spanned : n;
    const auto rows = static_cast<double>(n);
    Matrix corner(side, side);
    Vector entries(n);
    double largest = 0;
    double unit = 0;
    for (Index column = 0; column < n; ++column) {
        make(column, entries);
        largest = std::max(largest, entries.cwiseAbs().maxCoeff());
        unit += (entries[column] - entries.mean()) / rows;
        if (column < side) {
            corner.col(column) = entries.head(side);
        }
    }
    if (largest < std::numeric_limits<double>::min()) {
        return false;
    }
    const double allowance = share * std::max(unit / largest, 0.0) + 1e-12;
    corner /= largest;
    corner.diagonal().array() += allowance;
    const bool definite = LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', lapack_size(side), corner.data(),
                                         lapack_size(side)) == 0;
    if (!definite || side == n) {
        return definite;
    }
    const LinearMap times = [&](const ConstVectorRef& in, VectorRef out) {
#pragma omp parallel for firstprivate(entries)
        for (Index column = 0; column < n; ++column) {
            make(column, entries);
            out[column] = entries.dot(in) / largest;
        }
    };
    Vector start(n);
    RandomStream(0).fill_normal({start.data(), static_cast<std::size_t>(n)});
    // No eigenvalue exceeds `rows`, so the farthest from there is the lowest.
    return farthest_ritz_value({times}, start, matrix_tuning::definiteness_steps, rows) - rows <
           allowance;
}

/// Each row's mean, without the diagonal.
Vector means_off_diagonal(const Matrix& symmetric) {
    return (symmetric.colwise().sum().transpose() - symmetric.diagonal()) /
           static_cast<double>(symmetric.rows() - 1);
}

bool has_even_sums(const Matrix& symmetric) {
    const Vector means = means_off_diagonal(symmetric);
    return std::sqrt((means.array() / means.mean() - 1).square().mean()) <
           matrix_tuning::similarity_spread;
}

/// For a matrix without a diagonal: whether its strongest pattern, after centring, has a positive
/// eigenvalue. That of distances is negative. False where the power method finds no such pattern.
bool larger_means_closer(const Matrix& hollow) {
    Vector filling = means_off_diagonal(hollow);
    filling = 2 * filling.array() - filling.mean();
    Vector vector(hollow.rows());
    RandomStream(0).fill_normal({vector.data(), static_cast<std::size_t>(vector.size())});
    double cosine = 0;
    for (int step = 0; step < 60 && std::abs(cosine) < 0.9999; ++step) {
        Vector next = product(hollow, vector);
        next += filling.cwiseProduct(vector);
        next.array() -= next.mean();
        next.stableNormalize();
        cosine = step > 0 ? next.dot(vector) : 0;
        vector = next;
    }
    return cosine > 0.99;
}

/// Whether every row is most like itself, and all are about equally like the rest.
bool is_similarity(const Matrix& symmetric) {
    const auto rows = static_cast<double>(symmetric.rows());
    const auto self_most_alike =
        (symmetric.colwise().maxCoeff().transpose().array() <= symmetric.diagonal().array())
            .count();
    return static_cast<double>(self_most_alike) > 0.95 * rows && has_even_sums(symmetric);
}

void centre_both_ways(Matrix& symmetric) {
    const Vector means = symmetric.colwise().mean();
    const Vector shifts = means.array() - means.mean() / 2;
    for (Index column = 0; column < symmetric.cols(); ++column) {
        symmetric.col(column).array() -= shifts.array() + shifts[column];
    }
}

/// For a matrix without a diagonal.
ModelChoice suggest_for_positive_pairs(const Matrix& hollow) {
    if (is_metric(hollow)) {
        if (!larger_means_closer(hollow)) {
            return {MatrixModel::distance,
                    "the diagonal is 0, and the entries obey the triangle inequality"};
        }
        if (has_even_sums(hollow)) {
            return {MatrixModel::distance,
                    "the entries are similarities of even sums, without a diagonal"};
        }
    }
    return {MatrixModel::graph,
            "the diagonal is 0, and the entries are not negative, but are no distances"};
}

}  // namespace

bool is_hollow(const Matrix& symmetric) {
    return symmetric.diagonal().cwiseAbs().maxCoeff() <
           matrix_tuning::negligible_diagonal * symmetric.cwiseAbs().mean();
}

ModelChoice suggest_model(const Matrix& symmetric, Solver solver) {
    EntryCensus census{symmetric.diagonal()};
    for (Index column = 0; column < symmetric.cols(); ++column) {
        for (Index row = 0; row < symmetric.rows(); ++row) {
            census.add(row, column, symmetric(row, column));
        }
    }
    if (const std::optional<ModelChoice> graph = census.as_graph()) {
        return *graph;
    }
    if (is_hollow(symmetric)) {
        return census.positive() ? suggest_for_positive_pairs(symmetric)
                                 : ModelChoice{MatrixModel::covariance,
                                               "the eigenvalues are skewed like those of a "
                                               "covariance without its diagonal"};
    }
    if (census.positive() && is_similarity(symmetric)) {
        return {
            MatrixModel::distance,
            "the entries are similarities: positive, greatest on the diagonal, and of even sums"};
    }
    const auto own = [&](Index column, VectorRef out) { out = symmetric.col(column); };
    if (is_nearly_definite(symmetric.rows(), own, matrix_tuning::negative_share, solver)) {
        return {MatrixModel::covariance, "no eigenvalue is clearly negative"};
    }
    if (census.within_diagonal && (census.diagonal.array() == 1).all()) {
        return {MatrixModel::covariance, "the entries are those of a correlation matrix"};
    }
    if (census.positive() && census.whole && !has_even_sums(symmetric)) {
        return {MatrixModel::graph, "the entries are counts, with uneven sums"};
    }
    return {MatrixModel::additive, "the matrix is no covariance, distance or graph"};
}

std::optional<ModelChoice> suggest_model(const SparseRows& symmetric) {
    EntryCensus census{symmetric.diagonal()};
    for (Index row = 0; row < symmetric.rows(); ++row) {
        for (SparseRows::InnerIterator entry(symmetric, row); entry; ++entry) {
            census.add(row, entry.col(), entry.value());
        }
    }
    if (census.non_zero == 0 && census.diagonal.isZero(0)) {
        return ModelChoice{MatrixModel::graph, "the matrix is sparse, with no entry"};
    }
    return census.as_graph();
}

bool centre_distances(Matrix& symmetric, Solver solver) {
    const bool hollow = is_hollow(symmetric);
    if (hollow && larger_means_closer(symmetric)) {
        const Vector means = means_off_diagonal(symmetric);
        symmetric.diagonal() = 2 * means.array() - means.mean();
        centre_both_ways(symmetric);
        return true;
    }
    if (hollow || symmetric.diagonal().mean() < symmetric.mean()) {
        const double largest = symmetric.cwiseAbs().maxCoeff();
        // Squares that a double could not hold are taken in the unit of the largest.
        const double unit = largest > 1e100 || (largest > 1e-307 && largest < 1e-100) ? largest : 1;
        const double inverse = 1 / unit;
        Vector shifts = 0.5 * (inverse * symmetric).cwiseAbs2().colwise().mean();
        shifts.array() -= shifts.mean() / 2;
        const auto squares = [&](Index column, VectorRef out) {
            out = shifts.array() + shifts[column] -
                  0.5 * (inverse * symmetric.col(column)).array().square();
        };
        // Entries whose squares fit no points in space are squares already, as counts of alleles
        // are.
        if (is_nearly_definite(symmetric.rows(), squares, matrix_tuning::euclidean_share, solver)) {
            for (Index column = 0; column < symmetric.cols(); ++column) {
                squares(column, symmetric.col(column));
            }
            return false;
        }
        symmetric *= -0.5;
    }
    centre_both_ways(symmetric);
    return false;
}

}  // namespace structpca
