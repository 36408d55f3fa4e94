#include "priors/mixture_prior.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

#include "numerics/matrix_product.hpp"
#include "numerics/team/shared_work.hpp"
#include "numerics/vectors/narrow_product.hpp"
#include "priors/mixture_density.hpp"

namespace structpca {
namespace {

constexpr Index most_prior_rows = 3000;
constexpr int mixture_em_steps = 25;

/// Just under a half, which two components that share one row would each have, up to rounding.
constexpr double least_component_rows = 0.49;

constexpr int stacking_steps = 200;
constexpr double least_stacking_weight = 0.01;

/// The single Gaussian keeps this weight whatever the fit says. Without it, a row of a kind too
/// rare to be among those fitted would be drawn into the nearest cluster, however far that is.
constexpr double least_broad_weight = 1e-3;

/// A ladder is one mixture of each size, side by side. Each half of the rows gets three ladders,
/// which makes 13 different mixtures, since the single Gaussian is the same in all three.
constexpr std::array<Index, 5> ladder_sizes{1, 2, 4, 8, 16};
constexpr auto ladder_rungs = static_cast<Index>(ladder_sizes.size());
constexpr Index ladder_components = 31;
constexpr Index ladders_per_half = 3;

/// The sizes double, so those before a mixture sum to one less than its own.
Index first_of_rung(Index size) {
    return size - 1;
}

struct PriorHalf {
    Matrix rows;
    Vector gains;
    std::vector<RowBlock> blocks;
};

std::array<PriorHalf, 2> split_at_random(const Matrix& rows, const Vector& gains,
                                         RandomStream random, bool sorted) {
    std::vector<Index> order(rows.rows());
    std::iota(order.begin(), order.end(), 0);
    if (sorted) {
        // The draws then follow the rows' values: not their order, nor the signs of their columns.
        const Vector squares = rows.rowwise().squaredNorm();
        std::sort(order.begin(), order.end(),
                  [&](Index a, Index b) { return squares[a] < squares[b]; });
    }
    const Index used = std::min(rows.rows(), most_prior_rows);
    std::array<PriorHalf, 2> halves;
    for (const Index half : {0, 1}) {
        halves[half].rows.resize((used + 1 - half) / 2, rows.cols());
        halves[half].gains.resize((used + 1 - half) / 2);
    }
    for (Index i = 0; i < used; ++i) {
        std::swap(order[i], order[i + random.below(rows.rows() - i)]);
        halves[i % 2].rows.row(i / 2) = rows.row(order[i]);
        halves[i % 2].gains[i / 2] = gains.size() > 0 ? gains[order[i]] : 1;
    }
    for (PriorHalf& half : halves) {
        for (Index first = 0; first < half.rows.rows(); first += mixture_block_rows) {
            const Index count = std::min(mixture_block_rows, half.rows.rows() - first);
            half.blocks.emplace_back(half.rows.middleRows(first, count),
                                     half.gains.segment(first, gains.size() > 0 ? count : 0), true);
        }
    }
    return halves;
}

/// k-means++: each centre is a row, drawn with the squared distance to the nearest earlier one.
void draw_centres(const PriorHalf& half, RandomStream& random, MatrixRef centres) {
    const Matrix& rows = half.rows;
    Vector nearest = half.gains.cwiseAbs2();
    Vector distances(rows.rows());
    for (Index j = 0; j < centres.cols(); ++j) {
        double remaining = random.uniform() * nearest.sum();
        Index chosen = 0;
        for (; chosen + 1 < rows.rows() && remaining >= nearest[chosen]; ++chosen) {
            remaining -= nearest[chosen];
        }
        centres.col(j) = rows.row(chosen).transpose() / std::max(half.gains[chosen], 1e-3);
        distances.setZero();
        for (Index c = 0; c < rows.cols(); ++c) {
            distances.array() += (rows.col(c) - centres(c, j) * half.gains).array().square();
        }
        distances[chosen] = 0;  // Or rounding would choose, once every row is a centre.
        nearest = j == 0 ? distances : nearest.cwiseMin(distances);
    }
}

struct Ladder {
    Vector weights;
    Matrix means;
    NoisyCovariances noisy;
};

/// The M step (F9), from each component's weighted sums of the features.
void maximise_ladder(const Matrix& sums, Ladder& ladder) {
    const Index size = ladder.means.rows();
    const auto pseudo_rows = static_cast<double>(size);
    // Without gains, the features that follow the first ones would repeat them.
    const Index plain = (size + 1) * (size + 2) / 2;
    const bool gained = sums.rows() > plain;
    Matrix scatters(size * size, ladder_components);
    for (Index j = 0; j < ladder_components; ++j) {
        Eigen::Map<Matrix> scatter(scatters.col(j).data(), size, size);
        const double count = sums(gained ? sums.rows() - 1 : 0, j);
        const double squares = sums(0, j);
        if (count < least_component_rows || squares < 1e-9) {
            ladder.weights[j] = 0;
            scatter.setIdentity();
            continue;
        }
        ladder.weights[j] = count;
        auto mean = ladder.means.col(j);
        mean = sums.col(j).segment(1, size) / squares;
        const double fourths = sums(gained ? plain : 0, j);
        const auto cubes = sums.col(j).segment(gained ? plain + 1 : 1, size);
        Index next = size + 1;
        for (Index b = 0; b < size; ++b) {
            for (Index a = b; a < size; ++a) {
                const double centred =
                    sums(next++, j) - cubes[a] * mean[b] - mean[a] * (cubes[b] - fourths * mean[b]);
                scatter(a, b) = scatter(b, a) =
                    (centred + (a == b ? fourths - squares + pseudo_rows : 0)) /
                    (fourths + pseudo_rows);
            }
        }
    }
    for (const Index rung : ladder_sizes) {
        auto weights = ladder.weights.segment(first_of_rung(rung), rung);
        // Fewer rows than components can leave each of them under half a row.
        if (weights.sum() == 0) {
            weights[0] = 1;
        }
        weights /= weights.sum();
    }
    ladder.noisy = raise_each_to_identity(scatters, size);
}

Ladder fit_ladder(const PriorHalf& half, RandomStream random) {
    const Index size = half.rows.cols();
    Ladder ladder{Vector(ladder_components), Matrix(size, ladder_components),
                  raise_each_to_identity(Matrix::Zero(size * size, ladder_components), size)};
    for (const Index rung : ladder_sizes) {
        ladder.weights.segment(first_of_rung(rung), rung).fill(1 / static_cast<double>(rung));
        draw_centres(half, random, ladder.means.middleCols(first_of_rung(rung), rung));
    }
    Matrix turned = Matrix::Zero(ladder_components + 1, mixture_block_rows);
    for (int step = 0; step < mixture_em_steps; ++step) {
        const MixtureDensity density(ladder.weights, ladder.means, ladder.noisy);
        // One more row makes whole vectors.
        Matrix sums = Matrix::Zero(ladder_components + 1, half.blocks[0].features.cols());
        for (const RowBlock& block : half.blocks) {
            Matrix shares = density.of(block);
            for (const Index rung : ladder_sizes) {
                to_responsibilities(shares.middleCols(first_of_rung(rung), rung));
            }
            turned.topLeftCorner(ladder_components, shares.rows()) = shares.transpose();
            add_narrow_product(sums, turned.leftCols(shares.rows()), any_order(block.features));
        }
        maximise_ladder(sums.transpose(), ladder);
    }
    return ladder;
}

/// Writes each row's log-likelihood under each mixture.
void score_ladder(const Ladder& ladder, const PriorHalf& half, MatrixRef log_likelihoods) {
    const MixtureDensity density(ladder.weights, ladder.means, ladder.noisy);
    Index first = 0;
    for (const RowBlock& block : half.blocks) {
        Matrix shares = density.of(block);
        for (Index r = 0; r < ladder_rungs; ++r) {
            to_responsibilities(shares.middleCols(first_of_rung(ladder_sizes[r]), ladder_sizes[r]),
                                &log_likelihoods(first, r));
        }
        first += shares.rows();
    }
}

/// The weights under which the mixtures, a column for each, best explain the rows together.
Vector stacking_weights(const Matrix& log_likelihoods) {
    const Vector greatest = log_likelihoods.rowwise().maxCoeff();
    const Matrix likelihoods = (log_likelihoods.colwise() - greatest).array().max(-60).exp();
    Vector weights = Vector::Ones(likelihoods.cols());
    for (Index ladder = 1; ladder < ladders_per_half; ++ladder) {
        weights[ladder * ladder_rungs] = 0;
    }
    for (int step = 0; step < stacking_steps; ++step) {
        const Matrix pooled = product(likelihoods, weights).cwiseInverse();
        weights.array() *= product(likelihoods.transpose(), pooled).array();
        weights /= weights.sum();
        weights = (weights.array() < 1e-30).select(0, weights);
    }
    weights = (weights.array() < least_stacking_weight).select(0, weights);
    weights[0] = std::max(weights[0], least_broad_weight);
    return weights / weights.sum();
}

MixturePrior without_empty_components(const MixturePrior& all) {
    const Index count = (all.weights.array() > 0).count();
    MixturePrior kept{Vector(count), Matrix(all.means.rows(), count),
                      Matrix(all.covariances.rows(), count)};
    for (Index j = 0, next = 0; j < all.weights.size(); ++j) {
        if (all.weights[j] > 0) {
            kept.weights[next] = all.weights[j];
            kept.means.col(next) = all.means.col(j);
            kept.covariances.col(next++) = all.covariances.col(j);
        }
    }
    return kept;
}

}  // namespace

MixturePrior learn_mixture_prior(const Matrix& rows, const RandomStream& random, const Team& team,
                                 const Vector& gains, bool sorted) {
    if (rows.rows() < 4 || rows.cols() < 1 || !rows.allFinite()) {
        throw std::invalid_argument("a prior needs at least four rows of finite numbers");
    }
    const Index size = rows.cols();
    const std::array<PriorHalf, 2> halves =
        split_at_random(rows, gains, random.child("split"), sorted);
    const Index ladders = 2 * ladders_per_half;
    const Index components = ladders * ladder_components;
    MixturePrior pool{Vector::Zero(components), Matrix::Zero(size, components),
                      Matrix::Zero(size * size, components)};
    Matrix unseen = Matrix::Zero(halves[0].rows.rows() + halves[1].rows.rows(),
                                 ladders_per_half * ladder_rungs);
    for_each_own_task(team, ladders, [&](Index task) {
        const Index half = task % 2;
        const Ladder ladder = fit_ladder(halves[half], random.child(std::to_string(task)));
        const Index first = task * ladder_components;
        pool.weights.segment(first, ladder_components) = ladder.weights;
        pool.means.middleCols(first, ladder_components) = ladder.means;
        pool.covariances.middleCols(first, ladder_components) = ladder.noisy.covariances;
        const PriorHalf& other = halves[1 - half];
        score_ladder(ladder, other,
                     unseen.block(half == 0 ? halves[0].rows.rows() : 0, task / 2 * ladder_rungs,
                                  other.rows.rows(), ladder_rungs));
    });
    sum_over_team(team, pool.weights);
    sum_over_team(team, pool.means);
    sum_over_team(team, pool.covariances);
    sum_over_team(team, unseen);

    const Vector stacked = stacking_weights(unseen);
    for (Index task = 0; task < ladders; ++task) {
        for (Index r = 0; r < ladder_rungs; ++r) {
            pool.weights.segment(task * ladder_components + first_of_rung(ladder_sizes[r]),
                                 ladder_sizes[r]) *= stacked[task / 2 * ladder_rungs + r] / 2;
        }
    }
    for (Index c = 0; c < size; ++c) {
        pool.covariances.row(c * (size + 1)).array() -= 1;
    }
    return without_empty_components(pool);
}

}  // namespace structpca
