#include "numerics/krylov/block_lanczos.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"

namespace structpca {

BlockLanczos::BlockLanczos(Index size, Index width, const Vector& null_vector, RandomStream random)
    : blocks_{null_vector.size() > 0 ? Matrix(null_vector.normalized()) : Matrix(size, 0)},
      dimension_(size - blocks_[0].cols()),
      random_(random) {
    extend(Matrix::Zero(size, width));
}

Matrix BlockLanczos::deflate(Matrix& block) const {
    Matrix coordinates(block.cols(), projection_.rows());
    Index first = -blocks_[0].cols();
    for (const Matrix& earlier : blocks_) {
        const Matrix along = product(earlier.transpose(), block);
        add_product(block, earlier, along, -1);
        if (first >= 0) {
            coordinates.middleCols(first, earlier.cols()) = along.transpose();
        }
        first += earlier.cols();
    }
    return coordinates;
}

void BlockLanczos::extend(const Matrix& block) {
    const Index width = std::min(block.cols(), dimension_ - projection_.rows());
    const double largest = block.cwiseAbs().maxCoeff();
    const Matrix unit = block / (largest > 0 ? largest : 1);
    const Eigensystem gram = symmetric_eigensystem(product(unit.transpose(), unit));
    const Index kept = std::min(width, (gram.values.array() > 1e-13 * gram.values[0]).count());
    // Where the block has lost a direction, a random one goes on.
    Matrix next(block.rows(), width);
    next.leftCols(kept) =
        product(unit, gram.vectors.leftCols(kept) *
                          gram.values.head(kept).cwiseSqrt().cwiseInverse().asDiagonal());
    random_.fill_normal(
        {next.data() + kept * next.rows(), static_cast<std::size_t>((width - kept) * next.rows())});
    // A block that was mostly rounding needs one more round.
    for (double least = 0, round = 0; width > 0 && least < 0.1 && round < 3; ++round) {
        next.colwise().normalize();
        deflate(next);
        const Matrix whitening = whitening_of(next, 1e-30);
        least = 1 / symmetric_eigenvalues(whitening)[0];
        next = product(next, whitening);
    }
    coupling_ = product(next.transpose(), block);
    blocks_.push_back(std::move(next));
}

void BlockLanczos::accept(Matrix product) {
    const Index size = projection_.rows() + product.cols();
    projection_.conservativeResizeLike(Matrix::Zero(size, size));
    const Matrix coordinates = deflate(product);
    projection_.bottomRows(product.cols()) = coordinates;
    extend(product);
}

RitzPairs BlockLanczos::ritz_pairs() const {
    Eigensystem system = symmetric_eigensystem(projection_);
    Matrix leaks = Matrix::Zero(coupling_.rows() + 1, system.values.size());
    add_product(leaks.topRows(coupling_.rows()), coupling_,
                system.vectors.bottomRows(coupling_.cols()));
    Vector weights = system.vectors.topRows(blocks_[1].cols()).cwiseAbs2().colwise().mean();
    return {std::move(system.values), std::move(system.vectors), leaks.colwise().stableNorm(),
            std::move(weights)};
}

Matrix BlockLanczos::vectors(const ConstMatrixRef& coordinates) const {
    Matrix result = Matrix::Zero(blocks_[0].rows(), coordinates.cols());
    for (Index step = 1, first = 0; step <= steps(); first += blocks_[step++].cols()) {
        add_product(result, blocks_[step], coordinates.middleRows(first, blocks_[step].cols()));
    }
    return result;
}

}  // namespace structpca
