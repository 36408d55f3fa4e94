#include "structpca/model/dense_observation.hpp"

#include <stdexcept>
#include <utility>

#include "model/products.hpp"
#include "numerics/krylov/leading_eigenpairs.hpp"
#include "numerics/lapack.hpp"
#include "numerics/symmetric.hpp"
#include "structpca/model/diagonal_observation.hpp"

namespace structpca {
namespace {

Eigenpair dense_top_eigenpair(const Matrix& lower) {
    constexpr Index krylov_size = 32;
    if (lower.rows() > 4 * krylov_size) {
        if (const auto top = leading_eigenpairs(lower, 1, krylov_size, 1e-12)) {
            return {top->values[0], top->vectors.col(0).normalized()};
        }
    }
    const Eigensystem system = symmetric_eigensystem(lower);
    return {system.values[0], system.vectors.col(0)};
}

class DenseObservation final : public Observation {
  public:
    explicit DenseObservation(Matrix lower)
        : lower_(std::move(lower)), top_(dense_top_eigenpair(lower_)) {}

    Index size() const override { return lower_.rows(); }
    void to_working(MatrixRef /*columns*/) override {}
    void to_signal(MatrixRef /*columns*/) override {}
    const Eigenpair& top() const override { return top_; }
    Matrix matrix() override { return lower_.selfadjointView<Eigen::Lower>(); }
    Vector eigenvalues() const override { return symmetric_eigenvalues(lower_); }

    void multiply(const ConstVectorRef& in, VectorRef out) const override {
        check_product(in, size(), out, size());
        out.noalias() = lower_.selfadjointView<Eigen::Lower>() * in;
    }

    std::unique_ptr<DiagonalObservation> diagonalise() override {
        Eigensystem system = symmetric_eigensystem(lower_);
        return std::make_unique<DiagonalObservation>(
            std::move(system.values),
            explicit_basis(std::make_shared<Matrix>(std::move(system.vectors))));
    }

  private:
    Matrix lower_;
    Eigenpair top_;
};

}  // namespace

std::unique_ptr<Observation> dense_observation(Matrix symmetric) {
    if (symmetric.size() == 0) {
        throw std::invalid_argument("an observation must be a square matrix, and not empty");
    }
    check_symmetric(symmetric);
    return std::make_unique<DenseObservation>(std::move(symmetric));
}

Matrix draw_dense_noise(const Vector& eigenvalues, RandomStream random) {
    const Index n = eigenvalues.size();
    if (n == 0 || !eigenvalues.allFinite()) {
        throw std::invalid_argument("the noise needs at least one eigenvalue, and all finite");
    }
    const lapack_int size = lapack_size(n);
    // The Householder reflectors in the QR of a Gaussian matrix are those of independent Gaussian
    // vectors (Stewart, 1980), so the factorisation itself is not needed. The columns' signs, which
    // that QR would have to fix, cancel in the product.
    Matrix axes = Matrix::Zero(n, n);
    Vector scales(n);
    for (Index j = 0; j < n; ++j) {
        double* column = &axes(j, j);
        random.fill_normal({column, static_cast<std::size_t>(n - j)});
        check_lapack(LAPACKE_dlarfg(lapack_size(n - j), column, column + 1, 1, &scales[j]),
                     "dlarfg");
    }
    check_lapack(
        LAPACKE_dorgqr(LAPACK_COL_MAJOR, size, size, size, axes.data(), size, scales.data()),
        "dorgqr");
    // Shifted to be positive, the product is a square, which costs half as much.
    const double shift = eigenvalues.minCoeff();
    const Eigen::ArrayXd roots = (eigenvalues.array() - shift).sqrt();
    axes.array().rowwise() *= roots.transpose();
    Matrix lower = shift * Matrix::Identity(n, n);
    lower.selfadjointView<Eigen::Lower>().rankUpdate(axes);
    return lower;
}

}  // namespace structpca
