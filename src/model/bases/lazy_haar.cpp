#include "structpca/model/lazy_haar.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

#include "model/bases/checks.hpp"
#include "model/bases/frame.hpp"
#include "numerics/vectors/kernels.hpp"
#include "numerics/vectors/slabs.hpp"

namespace structpca {
namespace {

/// A direction under this share of its vector's norm is rounding, and gets no axis.
template <class Real>
constexpr double negligible_share = std::is_same_v<Real, float> ? 1e-6 : 1e-13;

/// Squares of smaller norms would underflow.
constexpr double least_norm = 1e-140;

/// Wider blocks are carried in parts, whose pieces fit the cache.
constexpr Index widest_block = 16;

/// The axes in one of the two coordinate systems, and the last block that came from there. The
/// formulas are those of docs/method/lazy-basis.md.
template <class Real>
class LazySide {
  public:
    LazySide(Index n, Index capacity) : frame_(n, capacity) {}

    /// Extends the axes to span the block. Returns the coordinates of its columns, each divided by
    /// a power of two that brings its norm near 1, and sets `scales` to those.
    const Matrix& coordinates_of(const MatrixRef& block, Vector& scales) {
        // (H6): iterates settle, so each is mostly a multiple of the last, whose coordinates are
        // known. The rest is far from the frame's span, and the frame takes it in one pass.
        const Index width = block.cols();
        const Index matched = std::min(width, last_coordinates_.cols());
        while (std::ssize(last_block_) < width) {
            last_block_.emplace_back(block.rows(), 1).append().setZero();
        }
        Vector shares = Vector::Zero(width);
        scales.resize(width);
        for (Index j = 0; j < width; ++j) {
            const PairProducts products = pair_products<Real>(block.col(j), last_block_[j][0]);
            if (!std::isfinite(products.first)) {
                throw std::domain_error("cannot change the basis of a vector that is not finite");
            }
            scales[j] = std::ldexp(1, std::ilogb(std::max(std::sqrt(products.first), least_norm)));
            if (j < matched && products.second > 0.5) {
                shares[j] = static_cast<Real>(products.mixed / products.second / scales[j]);
            }
        }
        auto staged = frame_.stage(width);
        for (Index j = 0; j < width; ++j) {
            for_each_slab(block.rows(),
                          [factor = 1 / scales[j], share = static_cast<Real>(shares[j]),
                           given = block.col(j).data(), rest = staged.col(j).data(),
                           last = last_block_[j][0].data()](Slab slab) {
#pragma omp simd
                              for (Index i = slab.begin; i < slab.end; ++i) {
                                  const auto entry = static_cast<Real>(factor * given[i]);
                                  rest[i] = entry - share * last[i];
                                  last[i] = entry;
                              }
                          });
        }
        Matrix coordinates = frame_.absorb(negligible_share<Real>);
        coordinates.topLeftCorner(last_coordinates_.rows(), matched) +=
            last_coordinates_.leftCols(matched) * shares.head(matched).asDiagonal();
        return last_coordinates_ = std::move(coordinates);
    }

    /// Sets the block to the vectors with these coordinates, drawing the axes that are missing.
    void assemble(const Matrix& coordinates, const Vector& scales, RandomStream& random,
                  MatrixRef& block) {
        // (H1): Gaussian vectors, made orthonormal in order, are uniform outside the span.
        while (frame_.size() < coordinates.rows()) {
            auto fresh = frame_.stage(coordinates.rows() - frame_.size());
            random.fill_normal(std::span(fresh.data(), fresh.size()));
            frame_.absorb(negligible_share<double>);
        }
        frame_.combine(coordinates, scales, block);
    }

  private:
    Frame<Real> frame_;
    std::vector<ColumnsOf<Real>>
        last_block_;  ///< One column each, so that a wider block moves none.
    Matrix last_coordinates_;
};

template <class Real>
class LazyHaar final : public Basis {
  public:
    LazyHaar(Index n, Index products, RandomStream random)
        : n_(n), signal_(n, products), working_(n, products), random_(random) {}

    void to_working(MatrixRef columns) override { carry(signal_, working_, columns); }
    void to_signal(MatrixRef columns) override { carry(working_, signal_, columns); }

  private:
    void carry(LazySide<Real>& source, LazySide<Real>& target, MatrixRef& columns) {
        check_rows(columns, n_);
        for (Index first = 0; first < columns.cols(); first += widest_block) {
            MatrixRef block =
                columns.middleCols(first, std::min(widest_block, columns.cols() - first));
            target.assemble(source.coordinates_of(block, scales_), scales_, random_, block);
        }
    }

    Index n_;
    LazySide<Real> signal_;   ///< A
    LazySide<Real> working_;  ///< B
    RandomStream random_;
    Vector scales_;
};

}  // namespace

std::unique_ptr<Basis> lazy_haar_basis(Index n, Index products, RandomStream random) {
    return lazy_haar_basis(n, products, random, Precision::double_);
}

std::unique_ptr<Basis> lazy_haar_basis(Index n, Index products, RandomStream random,
                                       Precision precision) {
    if (n < 1 || products < 0) {
        throw std::invalid_argument(
            "a lazy Haar basis needs n of at least 1, and room for no negative number of products");
    }
    // No more than n axes exist, and one block is staged behind them.
    const Index capacity = std::min(products, n + widest_block);
    if (precision == Precision::single) {
        return std::make_unique<LazyHaar<float>>(n, capacity, random);
    }
    return std::make_unique<LazyHaar<double>>(n, capacity, random);
}

}  // namespace structpca
