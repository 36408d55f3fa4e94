#include "model/symmetric/reflector_basis.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "numerics/lapack.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/symmetric.hpp"

// The panel step of dsytrd, which LAPACKE does not wrap. The last argument is the length of `uplo`.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void LAPACK_GLOBAL(dlatrd, DLATRD)(const char* uplo, const lapack_int* n,
                                              const lapack_int* width, double* a,
                                              const lapack_int* lda, double* off_diagonal,
                                              double* tau, double* w, const lapack_int* ldw,
                                              std::size_t);

// Eigen 3.4 declares BLAS's dsyr2k and Eigen 5 does not, so it needs a name of its own here.
extern "C" void blas_rank_2k_update(const char* uplo, const char* trans, const lapack_int* n,
                                    const lapack_int* k, const double* alpha, const double* a,
                                    const lapack_int* lda, const double* b, const lapack_int* ldb,
                                    const double* beta, double* c, const lapack_int* ldc,
                                    std::size_t, std::size_t) __asm__("dsyr2k_");

namespace structpca {
namespace {

/// Y = Q T Q^T, with Q's reflectors stored as dsytrd leaves them.
struct TridiagonalForm {
    Matrix reflectors;
    Vector tau;
    Vector diagonal;
    Vector off_diagonal;
};

/// The reduction's usual share of the time; the tridiagonal eigenproblem takes the rest.
constexpr double reduction_share = 0.8;

/// dsytrd's own blocked loop, written out so that it can report progress.
TridiagonalForm reduce_to_tridiagonal(Matrix symmetric,
                                      const std::function<void(double)>& on_progress) {
    const lapack_int n = lapack_size(symmetric.rows());
    const lapack_int width = 32;
    const double minus_one = -1;
    const double one = 1;
    TridiagonalForm form{std::move(symmetric), Vector::Zero(n), Vector(n), Vector::Zero(n)};
    Matrix& a = form.reflectors;
    Matrix panel(n, width);
    lapack_int done = 0;
    for (; n - done > 4 * width; done += width) {
        const lapack_int rows = n - done;
        const lapack_int next = done + width;
        const lapack_int rest = n - next;
        LAPACK_GLOBAL(dlatrd, DLATRD)
        ("L", &rows, &width, &a(done, done), &n, &form.off_diagonal[done], &form.tau[done],
         panel.data(), &n, 1);
        // Eigen's own rank updates do not call this routine.
        blas_rank_2k_update("L", "N", &rest, &width, &minus_one, &a(next, done), &n,
                            &panel(width, 0), &n, &one, &a(next, next), &n, 1, 1);
        form.diagonal.segment(done, width) = a.diagonal().segment(done, width);
        if (on_progress) {
            on_progress(reduction_share * (1 - std::pow(static_cast<double>(rest) / n, 3)));
        }
    }
    check_lapack(LAPACKE_dsytrd(LAPACK_COL_MAJOR, 'L', n - done, &a(done, done), n,
                                &form.diagonal[done], &form.off_diagonal[done], &form.tau[done]),
                 "dsytrd");
    return form;
}

/// O = (Q S)^T, where the columns of S are the eigenvectors of T.
class ReflectorBasis final : public Basis {
  public:
    ReflectorBasis(TridiagonalForm form, Matrix axes)
        : form_(std::move(form)), axes_(std::move(axes)) {}

    void to_working(MatrixRef columns) override {
        reflect('T', columns);
        columns = product(axes_.transpose(), columns);
    }

    void to_signal(MatrixRef columns) override {
        columns = product(axes_, columns);
        reflect('N', columns);
    }

  private:
    void reflect(char transpose, MatrixRef columns) {
        if (columns.cols() == 0) {
            return;
        }
        // The least workspace selects the unblocked routine, which is the faster on few columns.
        Vector work(columns.cols());
        const lapack_int n = lapack_size(columns.rows());
        const lapack_int count = lapack_size(columns.cols());
        check_lapack(
            LAPACKE_dormtr_work(LAPACK_COL_MAJOR, 'L', 'L', transpose, n, count,
                                form_.reflectors.data(), n, form_.tau.data(), columns.data(),
                                lapack_size(columns.outerStride()), work.data(), count),
            "dormtr");
    }

    TridiagonalForm form_;
    Matrix axes_;
};

}  // namespace

Index largest_diagonalisable_size() {
    // dstedc's workspace has 1 + 4 N + N^2 entries.
    const auto most = static_cast<double>(std::numeric_limits<lapack_int>::max());
    return static_cast<Index>(std::sqrt(most)) - 2;
}

DiagonalObservation diagonalise_matrix(Matrix symmetric,
                                       const std::function<void(double)>& on_progress) {
    const Index size = symmetric.rows();
    const lapack_int n = lapack_size(size);
    lapack_size(1 + 4 * size + size * size);

    // Without its offset and at unit scale, the matrix loses no digits and cannot overflow.
    const double scale = unit_of_entries(symmetric);
    symmetric.triangularView<Eigen::Lower>() *= 1 / scale;
    const double offset = symmetric.diagonal().mean();
    symmetric.diagonal().array() -= offset;

    TridiagonalForm form = reduce_to_tridiagonal(std::move(symmetric), on_progress);
    // LAPACK sorts upwards, so it is given -T.
    Vector values = -form.diagonal;
    Vector off_diagonal = -form.off_diagonal;
    Matrix axes(size, size);
    check_lapack(LAPACKE_dstedc(LAPACK_COL_MAJOR, 'I', n, values.data(), off_diagonal.data(),
                                axes.data(), n),
                 "dstedc");
    if (on_progress) {
        on_progress(1);
    }
    return {scale * (offset - values.array()),
            std::make_shared<ReflectorBasis>(std::move(form), std::move(axes))};
}

}  // namespace structpca
