#include <cmath>

#include "statistics.hpp"
#include "structpca/model/data_basis.hpp"
#include "structpca/model/hadamard_basis.hpp"
#include "structpca/model/lazy_haar.hpp"
#include "testing.hpp"

using namespace structpca;

namespace {

Matrix gaussian_matrix(Index rows, Index columns, RandomStream& random) {
    Matrix matrix(rows, columns);
    random.fill_normal({matrix.data(), static_cast<std::size_t>(matrix.size())});
    return matrix;
}

/// Records every product of a basis as a pair (v, O v), at unit norm.
struct ProductLog {
    Basis& basis;
    Matrix signal;
    Matrix working;

    Matrix carry(Matrix block, bool forward) {
        const Matrix before = block;
        forward ? basis.to_working(block) : basis.to_signal(block);
        const Vector scales = before.colwise().norm().cwiseMax(1e-300).cwiseInverse();
        for (Matrix* side : {&signal, &working}) {
            side->conservativeResize(block.rows(), side->cols() + block.cols());
            side->rightCols(block.cols()) =
                ((side == &signal) == forward ? before : block) * scales.asDiagonal();
        }
        return block;
    }

    /// Zero exactly when one orthogonal matrix explains all the pairs.
    double inconsistency() const {
        return (signal.transpose() * signal - working.transpose() * working).cwiseAbs().maxCoeff();
    }
};

}  // namespace

TEST_CASE("lazy Haar is one orthogonal matrix, whatever it is asked") {
    // The small sizes are completed on the way; the largest is shared between threads.
    const Index n = GENERATE(1, 2, 3, 40, 9001);
    const Precision precision = GENERATE(Precision::double_, Precision::single);
    const double rounding = precision == Precision::single ? 1e-5 : 1e-12;
    CAPTURE(n, rounding);
    RandomStream random(n);
    const auto basis = lazy_haar_basis(n, 4, random.child("basis"), precision);
    ProductLog log{*basis, {}, {}};
    Matrix block = gaussian_matrix(n, 5, random);
    for (int round = 0; round < 18; ++round) {
        // New directions from order one to under rounding: next to the past, next to a neighbour
        // in the block, an exact repeat, a zero, and a very different scale.
        const double novelty = std::pow(10.0, -round);
        const Matrix fresh = gaussian_matrix(n, 3, random);
        block.col(0) += novelty * fresh.col(0);
        block.col(1) = block.col(0) + std::pow(10.0, round - 17) * fresh.col(1);
        block.col(2) = block.col(round % 2);
        block.col(3).setZero();
        block.col(4) = std::pow(10.0, 10 * round - 90) * fresh.col(2);
        block = log.carry(block, round % 2 == 0);
    }
    log.carry(gaussian_matrix(n, 21, random), true);
    CHECK(log.inconsistency() < rounding);

    Matrix again = log.signal;
    basis->to_working(again);
    CHECK((again - log.working).colwise().norm().maxCoeff() < rounding);
    basis->to_signal(again);
    CHECK((again - log.signal).colwise().norm().maxCoeff() < rounding);
}

TEST_CASE("a complete lazy Haar basis stays orthogonal") {
    const Index n = 200;
    const auto basis = lazy_haar_basis(n, n, RandomStream(3));
    Matrix matrix = Matrix::Identity(n, n);
    basis->to_working(matrix);
    CHECK((matrix.transpose() * matrix - Matrix::Identity(n, n)).cwiseAbs().maxCoeff() < 1e-13);
    Vector vector = Vector::LinSpaced(n, 0, 1);
    const Vector expected = matrix.transpose() * vector;
    basis->to_signal(vector);
    CHECK((vector - expected).norm() < 1e-12);

    vector[0] = std::nan("");
    CHECK_THROWS_AS(basis->to_working(vector), std::domain_error);
}

TEST_CASE("lazy Haar has the Haar law's moments, also when asked adaptively") {
    const Index n = 6;
    const Precision precision = GENERATE(Precision::double_, Precision::single);
    std::vector<double> traces;
    std::vector<double> squared_traces;
    std::vector<double> traces_of_square;
    std::vector<double> fourth_powers;
    for (int seed = 0; seed < 4000; ++seed) {
        const auto basis = lazy_haar_basis(n, n, RandomStream(seed), precision);
        Vector probe = Vector::Unit(n, 0);
        basis->to_working(probe);
        probe = probe.cwiseAbs();
        basis->to_signal(probe);
        Matrix matrix = Matrix::Identity(n, n);
        basis->to_working(matrix);
        traces.push_back(matrix.trace());
        squared_traces.push_back(std::pow(matrix.trace(), 2));
        traces_of_square.push_back(matrix.cwiseProduct(matrix.transpose()).sum());
        fourth_powers.push_back(std::pow(matrix(2, 1), 4));
    }
    CHECK(testing::Average(traces).deviations_from(0) < 4);
    CHECK(testing::Average(squared_traces).deviations_from(1) < 4);
    CHECK(testing::Average(traces_of_square).deviations_from(1) < 4);
    CHECK(testing::Average(fourth_powers).deviations_from(3.0 / (n * (n + 2))) < 4);
}

TEST_CASE("the Hadamard basis is orthogonal and flat") {
    const Index n = GENERATE(2, 64, 8192);
    RandomStream random(4);
    const auto basis = hadamard_basis(n, random.child("signs"));
    ProductLog log{*basis, {}, {}};
    log.carry(gaussian_matrix(n, 3, random), false);
    const Matrix images = log.carry(Matrix::Identity(n, 2), true);
    CHECK(log.inconsistency() < 1e-13);
    CHECK((images.array().square() * static_cast<double>(n) - 1).abs().maxCoeff() < 1e-13);
    CHECK_THROWS_AS(hadamard_basis(n + 1, random), std::invalid_argument);
}

TEST_CASE("a data basis diagonalises the covariance of the columns") {
    RandomStream random(5);
    Matrix table = gaussian_matrix(50, 8, random) * gaussian_matrix(8, 8, random);
    const Matrix axes = covariance_basis(table.array() + 100).axes;
    table.rowwise() -= Eigen::RowVectorXd(table.colwise().mean());
    CHECK((axes.transpose() * axes).isIdentity(1e-12));
    CHECK((axes.transpose() * table.transpose() * table * axes).isDiagonal(1e-10));
    CHECK_THROWS_AS(covariance_basis(Matrix::Ones(5, 3)), std::invalid_argument);
}

TEST_CASE("a basis refuses vectors of another size, and sizes that cannot be") {
    const RandomStream random(6);
    Vector vector = Vector::Ones(5);
    for (const auto& basis : {lazy_haar_basis(4, 4, random), hadamard_basis(4, random),
                              explicit_basis(std::make_shared<Matrix>(Matrix::Identity(4, 4)))}) {
        CHECK_THROWS_AS(basis->to_working(vector), std::invalid_argument);
        CHECK_THROWS_AS(basis->to_signal(vector), std::invalid_argument);
    }
    CHECK_THROWS_AS(lazy_haar_basis(0, 4, random), std::invalid_argument);
    CHECK_THROWS_AS(lazy_haar_basis(4, -1, random), std::invalid_argument);
    CHECK_THROWS_AS(hadamard_basis(0, random), std::invalid_argument);
    CHECK_THROWS_AS(explicit_basis(nullptr), std::invalid_argument);
    CHECK_THROWS_AS(explicit_basis(std::make_shared<Matrix>(3, 4)), std::invalid_argument);
    CHECK_THROWS_AS(covariance_basis(Matrix::Constant(3, 3, std::nan(""))), std::invalid_argument);
}
