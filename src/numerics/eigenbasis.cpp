#include "numerics/eigenbasis.hpp"

#include <cblas.h>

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

namespace structpca {

Index largest_diagonalisable_size() {
    // dstedc's workspace has 1 + 4 N + N^2 entries.
    const auto most = static_cast<double>(std::numeric_limits<lapack_int>::max());
    return static_cast<Index>(std::sqrt(most)) - 2;
}

/// Leaves the diagonal in `values_`, and returns the one beside it. This is dsytrd's own blocked
/// loop: one call of dsytrd takes minutes on a large matrix, and could not be interrupted.
Vector Eigenbasis::reduce(const Stage& stage) {
    Matrix& a = reflectors_;
    const lapack_int n = lapack_size(a.rows());
    const lapack_int width = 32;
    Vector off_diagonal = Vector::Zero(n);
    Matrix panel(n, width);
    lapack_int done = 0;
    for (; n - done > 4 * width; done += width) {
        const lapack_int rows = n - done;
        const lapack_int next = done + width;
        LAPACK_GLOBAL(dlatrd, DLATRD)
        ("L", &rows, &width, &a(done, done), &n, &off_diagonal[done], &tau_[done], panel.data(), &n,
         1);
        cblas_dsyr2k(CblasColMajor, CblasLower, CblasNoTrans, n - next, width, -1, &a(next, done),
                     n, &panel(width, 0), n, 1, &a(next, next), n);
        values_.segment(done, width) = a.diagonal().segment(done, width);
        stage(1 - std::pow(static_cast<double>(n - next) / n, 3));
    }
    check_lapack(LAPACKE_dsytrd(LAPACK_COL_MAJOR, 'L', n - done, &a(done, done), n, &values_[done],
                                &off_diagonal[done], &tau_[done]),
                 "dsytrd");
    return off_diagonal;
}

Eigenbasis::Eigenbasis(Matrix symmetric, const Stage& stage)
    : reflectors_(std::move(symmetric)), tau_(Vector::Zero(reflectors_.rows())), values_(tau_) {
    const Index size = reflectors_.rows();
    const lapack_int n = lapack_size(size);
    lapack_size(1 + 4 * size + size * size);

    // Without its offset and at unit scale, the matrix loses no digits and cannot overflow.
    const double scale = unit_of_entries(reflectors_);
    reflectors_.triangularView<Eigen::Lower>() *= 1 / scale;
    const double offset = reflectors_.diagonal().mean();
    reflectors_.diagonal().array() -= offset;

    // The reduction usually takes 80% of the time. LAPACK sorts upwards, so it is then given -T.
    Vector off_diagonal = -reduce(stage.part(0, 0.8));
    values_ = -values_;
    axes_.resize(size, size);
    check_lapack(LAPACKE_dstedc(LAPACK_COL_MAJOR, 'I', n, values_.data(), off_diagonal.data(),
                                axes_.data(), n),
                 "dstedc");
    values_ = scale * (offset - values_.array());
    stage(1);
}

void Eigenbasis::to_coordinates(MatrixRef columns) const {
    reflect('T', columns);
    columns = product(axes_.transpose(), columns);
}

void Eigenbasis::from_coordinates(MatrixRef columns) const {
    columns = product(axes_, columns);
    reflect('N', columns);
}

void Eigenbasis::reflect(char transpose, MatrixRef columns) const {
    if (columns.cols() == 0) {
        return;
    }
    // The least workspace selects the unblocked routine, which is the faster on few columns.
    Vector work(columns.cols());
    const lapack_int n = lapack_size(columns.rows());
    const lapack_int count = lapack_size(columns.cols());
    check_lapack(LAPACKE_dormtr_work(LAPACK_COL_MAJOR, 'L', 'L', transpose, n, count,
                                     reflectors_.data(), n, tau_.data(), columns.data(),
                                     lapack_size(columns.outerStride()), work.data(), count),
                 "dormtr");
}

}  // namespace structpca
