#include "planted_table.hpp"
#include "testing.hpp"

namespace structpca {

TEST_CASE("batches of small matrices agree with LAPACK", "[factors]") {
    RandomStream random(1);
    for (const Index size : {1, 2, 7}) {
        Matrix matrices(size * size, 19);
        for (Index j = 0; j < matrices.cols(); ++j) {
            const Matrix root = normal_matrix(size, size + 2, random) / 2;
            matrices.col(j) = Matrix(root * root.transpose()).reshaped();
        }
        Matrix inverses = matrices;
        invert_each(inverses, size);
        const NoisyCovariances raised = raise_each_to_identity(matrices, size);
        for (Index j = 0; j < matrices.cols(); ++j) {
            const Matrix one = matrices.col(j).reshaped(size, size);
            CHECK(inverses.col(j).isApprox(raised_power(one, 0, -1).reshaped(), 1e-10));
            CHECK(raised.covariances.col(j).isApprox(raised_power(one, 1, 1).reshaped(), 1e-10));
            CHECK(raised.precisions.col(j).isApprox(raised_power(one, 1, -1).reshaped(), 1e-10));
            CHECK_THAT(raised.log_determinants[j],
                       WithinAbs(symmetric_eigenvalues(one).array().max(1).log().sum(), 1e-10));
        }
    }
}

}  // namespace structpca
