#include "model/rectangular/spiked_diagonal.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "model/laws/noise/tabulated/stieltjes_transform.hpp"
#include "model/products.hpp"
#include "numerics/updates/rank_one_update.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"
#include "numerics/vectors/slabs.hpp"

namespace structpca {
namespace {

/// Y Y^T = diag(squares) - c c^T + g g^T, with c the noise's image of b, and g = Y b.
struct RankTwoGram {
    Vector squares;
    Vector removed;  ///< c
    Vector added;    ///< g
};

/// The secular equation of the top eigenvalue t, which lies above the second highest square. It may
/// be on either side of the highest, so that pole is kept apart and multiplied out.
class TopOfGram {
  public:
    explicit TopOfGram(const RankTwoGram& gram) : gram_(gram), poles_(gram.squares) {
        pole_ = poles_.maxCoeff(&highest_);
        poles_[highest_] = -std::numeric_limits<double>::infinity();
    }

    Vector eigenvector() const {
        const double second = poles_.maxCoeff();
        const double ceiling = (pole_ + gram_.added.squaredNorm()) * (1 + 1e-9);
        const double root = std::max(
            root_within({second, ceiling}, [&](double t) { return t > second ? excess(t) : -1; }),
            std::nextafter(second, ceiling));

        // The null vector of the equations: the longest cross product of two of them.
        const Equations rows = equations(root);
        Triple null{};
        for (std::size_t k = 0; k < 3; ++k) {
            const Triple candidate = cross(rows[k], rows[(k + 1) % 3]);
            null = length(candidate) > length(null) ? candidate : null;
        }
        Vector vector =
            (null[0] * gram_.added - null[1] * gram_.removed).array() / (root - poles_.array());
        vector[highest_] = null[2];
        return vector.normalized();
    }

  private:
    using Triple = std::array<double, 3>;
    using Equations = std::array<Triple, 3>;

    static Triple cross(const Triple& a, const Triple& b) {
        return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
    }

    static double length(const Triple& a) { return std::hypot(a[0], a[1], a[2]); }

    /// a^T (t - squares)^-1 b, without the highest square.
    double resolvent(double t, const Vector& a, const Vector& b) const {
        return sum_over_slabs(a.size(),
                              [t, d = poles_.data(), x = a.data(), y = b.data()](Slab slab) {
                                  double sum = 0;
#pragma omp simd reduction(+ : sum)
                                  for (Index i = slab.begin; i < slab.end; ++i) {
                                      sum += x[i] * y[i] / (t - d[i]);
                                  }
                                  return sum;
                              });
    }

    /// Three linear equations for g . x, c . x and the entry of x at the highest square.
    Equations equations(double t) const {
        const double mixed = resolvent(t, gram_.added, gram_.removed);
        const double g = gram_.added[highest_];
        const double c = gram_.removed[highest_];
        return {{{1 - resolvent(t, gram_.added, gram_.added), mixed, -g},
                 {-mixed, 1 + resolvent(t, gram_.removed, gram_.removed), -c},
                 {-g, c, t - pole_}}};
    }

    /// With M = diag(squares) - c c^T: 1 / g^T (t - M)^-1 g - 1 above M's top eigenvalue, where it
    /// rises from -1, and -1 under it.
    double excess(double t) const {
        const Equations rows = equations(t);
        const Triple minors = cross(rows[1], rows[2]);
        const double determinant =
            rows[0][0] * minors[0] + rows[0][1] * minors[1] + rows[0][2] * minors[2];
        return minors[0] > 0 ? determinant / std::max(minors[0] - determinant, 1e-300) : -1;
    }

    const RankTwoGram& gram_;
    Vector poles_;
    Index highest_ = 0;
    double pole_ = 0;
};

class SpikedDiagonal final : public RectangularObservation {
  public:
    SpikedDiagonal(Vector diagonal, Sides<Vector> directions, double snr,
                   Sides<std::unique_ptr<Basis>> bases)
        : diagonal_(std::move(diagonal)),
          directions_(std::move(directions)),
          snr_(snr),
          bases_(std::move(bases)) {
        gram_.squares = diagonal_.cwiseAbs2();
        gram_.removed = diagonal_.cwiseProduct(directions_.column.head(diagonal_.size()));
        gram_.added = gram_.removed + snr * directions_.row;
        top_.vectors = {TopOfGram(gram_).eigenvector(), long_vector(directions_.column.size())};
        carry(Side::row, Side::column, top_.vectors.row, top_.vectors.column);
        top_.value = std::sqrt(dot(top_.vectors.column, top_.vectors.column));
        top_.vectors.column /= top_.value;
    }

    Index size(Side side) const override { return directions_[side].size(); }
    void to_working(Side side, MatrixRef columns) override { bases_[side]->to_working(columns); }
    void to_signal(Side side, MatrixRef columns) override { bases_[side]->to_signal(columns); }
    const SingularTriplet& top() const override { return top_; }

    void multiply(const ConstVectorRef& in, VectorRef out) const override {
        carry(Side::column, Side::row, in, out);
    }

    void multiply_transposed(const ConstVectorRef& in, VectorRef out) const override {
        carry(Side::row, Side::column, in, out);
    }

    void multiply_gram(const ConstVectorRef& in, VectorRef out) const override {
        check_product(in, diagonal_.size(), out, diagonal_.size());
        for_each_slab(diagonal_.size(),
                      [on_g = dot(gram_.added, in), on_c = dot(gram_.removed, in),
                       d = gram_.squares.data(), g = gram_.added.data(), c = gram_.removed.data(),
                       input = in.data(), result = out.data()](Slab slab) {
#pragma omp simd
                          for (Index i = slab.begin; i < slab.end; ++i) {
                              result[i] = d[i] * input[i] + on_g * g[i] - on_c * c[i];
                          }
                      });
    }

    Vector singular_values() const override {
        const Eigensystem lowered =
            eigensystem({-gram_.squares, gram_.removed.normalized(), gram_.removed.squaredNorm()});
        const Vector added = lowered.vectors.transpose() * gram_.added;
        return weighted_spectrum({-lowered.values, added.normalized(), added.squaredNorm()})
            .values.cwiseMax(0)
            .cwiseSqrt();
    }

  private:
    void carry(Side from, Side to, const ConstVectorRef& in, VectorRef out) const {
        check_product(in, size(from), out, size(to));
        assign_scaled(out, snr_ * dot(directions_[from], in), directions_[to]);
        out.head(diagonal_.size()) += diagonal_.cwiseProduct(in.head(diagonal_.size()));
    }

    Vector diagonal_;
    Sides<Vector> directions_;
    double snr_;
    Sides<std::unique_ptr<Basis>> bases_;
    RankTwoGram gram_;
    SingularTriplet top_;
};

}  // namespace

std::unique_ptr<RectangularObservation> spiked_diagonal_observation(
    Vector diagonal, Sides<Vector> directions, double snr, Sides<std::unique_ptr<Basis>> bases) {
    return std::make_unique<SpikedDiagonal>(std::move(diagonal), std::move(directions), snr,
                                            std::move(bases));
}

}  // namespace structpca
