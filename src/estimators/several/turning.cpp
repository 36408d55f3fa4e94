#include "estimators/several/turning.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"

namespace structpca {
namespace {

/// A turn must gain more log-likelihood than chance gives, or a Gaussian prior would lose by it.
constexpr double least_turning_gain = 5;

struct Turn {
    Matrix matrix;
    double likelihood = 0;
};

Matrix polar_factor(const Matrix& matrix) {
    return product(matrix, whitening_of(matrix, 1e-300));
}

/// The first field as a function of the turn, on some first rows.
class TurnedField {
  public:
    TurnedField(const JointPrior& prior, const Matrix& top, const Vector& overlaps, Index visible)
        : top_(top), visible_(visible) {
        const Eigen::ArrayXd omega = overlaps.array();
        const Vector strengths = (omega / (1 - omega)).max(1e-12);
        prior_ = in_white_units(prior, strengths.asDiagonal());
        scales_ = (static_cast<double>(top.rows()) / (1 - omega)).sqrt();
    }

    /// Takes so many steps of EM on so many rows, and then measures the likelihood there.
    void improve(Turn& turn, int steps, Index rows) const {
        const Matrix top = top_.topRows(std::min(rows, top_.rows()));
        const Matrix scales = scales_.asDiagonal();
        for (int step = 0; step < steps; ++step) {
            const Matrix field = product(top, product(turn.matrix, scales));
            const Matrix pull = product(
                top.transpose(), mixture_posterior(prior_, field, scales, {}, {}, false).mean);
            turn.matrix.topLeftCorner(visible_, visible_) =
                polar_factor(pull.topLeftCorner(visible_, visible_));
        }
        turn.likelihood =
            mixture_log_likelihood(prior_, product(top, product(turn.matrix, scales)));
    }

  private:
    const Matrix& top_;
    Index visible_;
    MixturePrior prior_;
    Vector scales_;  ///< The whitened field is T R times these.
};

void keep_likeliest(std::vector<Turn>& turns, std::size_t count) {
    std::ranges::stable_sort(turns, std::greater(), &Turn::likelihood);
    turns.resize(std::min(count, turns.size()));
}

}  // namespace

MixturePrior in_white_units(const JointPrior& prior, const Matrix& strength) {
    const Matrix root = raised_power(strength, 0, 0.5);
    MixturePrior white{prior.weights, product(root, prior.means),
                       Matrix(root.size(), prior.weights.size())};
    for (Index j = 0; j < prior.weights.size(); ++j) {
        white.covariances.col(j) =
            product(root * prior.variances.col(j).asDiagonal(), root).reshaped();
    }
    return white;
}

Matrix best_turn(const JointPrior& prior, const Matrix& top, const Vector& overlaps, Index visible,
                 bool search, RandomStream random) {
    constexpr Index few_rows = 2000;
    constexpr Index many_rows = 20000;
    const Matrix identity = Matrix::Identity(top.cols(), top.cols());
    const TurnedField field(prior, top, overlaps, visible);
    std::vector<Turn> turns(prior.even ? 1 : std::size_t{1} << visible, {identity});
    for (std::size_t signs = 0; turns.size() > 1 && signs < turns.size(); ++signs) {
        for (Index c = 0; c < visible; ++c) {
            turns[signs].matrix(c, c) = (signs >> c & 1) != 0 ? -1 : 1;
        }
        field.improve(turns[signs], 0, many_rows);
    }
    keep_likeliest(turns, 1);
    Turn plain = turns[0];
    if (!search) {
        return plain.matrix;
    }
    turns.resize(visible == 2 ? 31 : 151, {identity});
    for (Turn& turn : turns) {
        if (&turn != turns.data()) {
            Matrix start(visible, visible);
            random.fill_normal({start.data(), start.data() + start.size()});
            turn.matrix.topLeftCorner(visible, visible) = polar_factor(start);
        }
        field.improve(turn, 6, few_rows);
    }
    keep_likeliest(turns, 3);
    for (Turn& turn : turns) {
        field.improve(turn, 10, many_rows);
    }
    keep_likeliest(turns, 1);
    field.improve(turns[0], 10, top.rows());
    field.improve(plain, 0, top.rows());
    return turns[0].likelihood > plain.likelihood + least_turning_gain ? turns[0].matrix
                                                                       : plain.matrix;
}

}  // namespace structpca
