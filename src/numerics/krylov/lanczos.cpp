#include "numerics/krylov/lanczos.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "numerics/lapack.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"
#include "numerics/vectors/slabs.hpp"

namespace structpca {
namespace {

/// The last of the step counts 6, 9, 13, ... that is tried. Its matrix T costs their cube.
constexpr Index most_lanczos_steps = 474;

/// out <- out - factor a, and then out . other. `other` may be `out`.
double subtract_and_dot(double* out, double factor, const double* a, const double* other, Index n) {
    return sum_over_slabs(n, [=](Slab slab) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (Index i = slab.begin; i < slab.end; ++i) {
            out[i] -= factor * a[i];
            sum += out[i] * other[i];
        }
        return sum;
    });
}

/// The three-term recurrence. It loses orthogonality, which does not harm a function's product.
class LanczosWalk {
  public:
    /// It keeps its last `room` vectors, at least 3.
    LanczosWalk(const DeflatedProduct& product, const ConstVectorRef& start, Index room = 3)
        : product_(product), vectors_(start.size(), room) {
        vectors_.resize(room);
        assign_scaled(vectors_[0], 1, start);
        start_norm_ = normalise(vectors_[0].data(), 0, start.data());
    }

    double start_norm() const { return start_norm_; }
    Index steps() const { return std::ssize(diagonal_); }
    Eigen::Map<Vector> current() const { return vector(steps()); }

    /// Whether every vector is still kept, and then those of the steps so far.
    bool complete() const { return steps() < vectors_.count(); }
    Columns::View basis() const { return vectors_.first(steps()); }

    /// Goes on to so many steps, unless the vectors span an invariant subspace, up to rounding.
    /// False in that case.
    bool advance_to(Index target) {
        const auto open = [this] {
            return steps() == 0 ? start_norm_ != 0
                                : off_diagonal_.back() > 1e-12 * std::abs(diagonal_.back());
        };
        while (steps() < target && open()) {
            step();
        }
        return open();
    }

    /// The eigenvalues of the tridiagonal matrix T of the steps so far, increasing.
    std::vector<double> ritz_values() const {
        std::vector<double> values = diagonal_;
        std::vector<double> scratch = off_diagonal_;
        if (LAPACKE_dsterf(lapack_size(steps()), values.data(), scratch.data()) != 0) {
            values.clear();
        }
        return values;
    }

    /// f_j(T) e_1 as column j.
    Matrix coordinates(const SpectralValues& functions, Index count) const {
        std::vector<double> places = diagonal_;
        std::vector<double> scratch = off_diagonal_;
        Matrix axes(steps(), steps());
        const lapack_int size = lapack_size(steps());
        if (LAPACKE_dstevd(LAPACK_COL_MAJOR, 'V', size, places.data(), scratch.data(), axes.data(),
                           size) != 0) {
            return Matrix::Constant(steps(), count, std::numeric_limits<double>::quiet_NaN());
        }
        Matrix values(count, steps());
        for (Index k = 0; k < steps(); ++k) {
            functions(places[k], values.col(k));
            values.col(k) *= axes(0, k);
        }
        return product(axes, values.transpose());
    }

  private:
    Eigen::Map<Vector> vector(Index step) const { return vectors_[step % vectors_.count()]; }

    void step() {
        Eigen::Map<Vector> next = vector(steps() + 1);
        product_.multiply(current(), next);
        const double along = steps() == 0 ? dot(current(), next)
                                          : subtract_and_dot(next.data(), off_diagonal_.back(),
                                                             vector(steps() - 1).data(),
                                                             current().data(), next.size());
        off_diagonal_.push_back(normalise(next.data(), along, current().data()));
        diagonal_.push_back(along);
    }

    /// Takes factor a and the excluded part out of a vector, and returns the norm that it divides
    /// by.
    double normalise(double* out, double factor, const double* a) const {
        const Index n = vectors_.rows();
        if (product_.excluded != nullptr) {
            factor = subtract_and_dot(out, factor, a, product_.excluded->data(), n);
            a = product_.excluded->data();
        }
        const double norm = std::sqrt(subtract_and_dot(out, factor, a, out, n));
        Eigen::Map<Vector> result(out, n);
        assign_scaled(result, norm > 0 ? 1 / norm : 0, result);
        return norm;
    }

    const DeflatedProduct& product_;
    Columns vectors_;
    double start_norm_ = 0;
    std::vector<double> diagonal_;
    std::vector<double> off_diagonal_;
};

/// A result in the walk's basis, and the share by which the last steps changed it.
struct WalkResult {
    Matrix coordinates;
    double error = 0;
};

WalkResult walk_to_tolerance(LanczosWalk& walk, const SpectralValues& functions, double tolerance,
                             Index count) {
    Matrix last(0, count);
    for (Index target = 6; walk.start_norm() != 0; target += target / 2) {
        const bool open = walk.advance_to(target);
        Matrix next = walk.start_norm() * walk.coordinates(functions, count);
        Matrix change = next;
        change.topRows(last.rows()) -= last;
        last = std::move(next);
        const double error = open && change.norm() > 0 ? change.norm() / last.norm() : 0;
        if (!(error > tolerance) || target >= most_lanczos_steps) {
            return {std::move(last), error};
        }
    }
    return {std::move(last), 0};
}

}  // namespace

Index lanczos_vectors(Index size) {
    constexpr Index most_kept_numbers = Index{1} << 21;
    return std::clamp<Index>(most_kept_numbers / size, 3, most_lanczos_steps + 1);
}

double apply_spectral_functions(const DeflatedProduct& product, const SpectralValues& functions,
                                const ConstVectorRef& in, double tolerance, MatrixRef out) {
    out.setZero();
    WalkResult result;
    const Matrix& coordinates = result.coordinates;
    {
        LanczosWalk walk(product, in, lanczos_vectors(in.size()));
        result = walk_to_tolerance(walk, functions, tolerance, out.cols());
        if (walk.complete()) {
            for (Index j = 0; j < out.cols() && walk.steps() > 0; ++j) {
                add_combination(out.col(j), walk.basis(), coordinates.col(j));
            }
            return result.error;
        }
    }
    LanczosWalk again(product, in);
    for (Index k = 0; k < coordinates.rows(); ++k) {
        again.advance_to(k);
        for (Index j = 0; j < out.cols(); ++j) {
            assign_sum(out.col(j), 1, out.col(j), coordinates(k, j), again.current());
        }
    }
    return result.error;
}

double farthest_ritz_value(const DeflatedProduct& product, const ConstVectorRef& start, Index steps,
                           double center) {
    LanczosWalk walk(product, start);
    walk.advance_to(steps);
    const std::vector<double> values = walk.ritz_values();
    return values.empty() ? 0 : std::max(center - values.front(), values.back() - center);
}

}  // namespace structpca
