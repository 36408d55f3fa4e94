#include <cmath>

#include "numerics/krylov/leading_eigenpairs.hpp"
#include "testing.hpp"

using namespace structpca;

TEST_CASE("the leading eigenpairs are those of the lower triangle, or none if unresolved") {
    Matrix lower = Matrix::Random(200, 200);
    const Eigensystem all = symmetric_eigensystem(lower);
    const double scale = GENERATE(1.0, 1e-18, 1e-200, 1e200);
    const Eigensystem leading = leading_eigenpairs(scale * lower, 3, 30, 1e-12).value();
    for (Index c = 0; c < 3; ++c) {
        CHECK(std::abs(leading.values[c] / scale - all.values[c]) < 1e-10);
        CHECK(std::abs(std::abs(leading.vectors.col(c).dot(all.vectors.col(c))) - 1) < 1e-10);
    }

    // The top of this spectrum is too flat for four vectors.
    lower.setZero();
    lower.diagonal() = 1 - Eigen::ArrayXd::LinSpaced(200, 0, 1).square();
    CHECK_FALSE(leading_eigenpairs(lower, 3, 4, 1e-12));
}

TEST_CASE("the search goes on where its vectors span an invariant subspace") {
    Matrix lower = Matrix::Zero(50, 50);
    lower.diagonal().head(3) << 5, 5, 2;
    const Eigensystem leading = leading_eigenpairs(lower, 3, GENERATE(12, 50), 1e-12).value();
    CHECK(leading.values.isApprox(lower.diagonal().head(3), 1e-12));
    CHECK(std::abs(leading.vectors.topRows(3).squaredNorm() - 3) < 1e-12);
}
