#include "spectrum/krylov_route.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "numerics/matrix_product.hpp"
#include "spectrum/ritz_spectrum.hpp"

namespace structpca {
namespace {

/// A narrower block leaves the density too rough. Blocks are whole vectors of single precision.
constexpr Index least_block_width = 32;
constexpr Index greatest_block_width = 128;
constexpr Index block_width_step = 16;

/// The rule that counts spikes, and the density, need so many steps.
constexpr Index least_krylov_steps = 10;
constexpr Index most_krylov_steps = 30;

/// The last step may move the spikes' span by this mean squared sine, and the sum of the wanted
/// eigenvalues by this share.
constexpr double settled_span = 1e-4;
constexpr double settled_sum = 5e-3;

/// The search goes on while so many steps like the last would raise the rank.
constexpr double steps_foreseen = 4;

Index whole_vectors(Index width) {
    return (width + block_width_step - 1) / block_width_step * block_width_step;
}

/// Whether a Ritz pair is an eigenpair of its own, and no mixture with the next.
bool stands_apart(const RitzPairs& pairs, Index rank) {
    return pairs.residuals[rank - 1] < (pairs.values[rank - 1] - pairs.values[rank]) / 2;
}

/// A block wide enough for every spike that has converged; 0 if this one is.
Index wider_block(const RitzPairs& pairs, Index width) {
    const Vector& values = pairs.values;
    for (Index i = std::min(5 * width, values.size() / 2 - 1); i > width - spare_block_width; --i) {
        if (stands_apart(pairs, i) && edge_clearance(values, i) > 1) {
            return std::min(whole_vectors(std::max(i + spare_block_width, 3 * width / 2)),
                            greatest_block_width);
        }
    }
    return 0;
}

bool has_settled(const RitzPairs& before, const RitzPairs& pairs, Index width, Index wanted) {
    if (before.values.size() <= 2 * std::max(wanted, width)) {
        return false;
    }
    const SpikeRules rules{.size = 4 * greatest_chosen_rank, .most = width - spare_block_width};
    const Index spikes = count_spikes(pairs.values, rules).clear;
    // The values below a spike converge after it, and until then they understate its clearance.
    for (Index rank = spikes + 1; rank <= std::min(rules.most, greatest_chosen_rank); ++rank) {
        const double now = edge_clearance(pairs.values, rank);
        if (stands_apart(pairs, rank) &&
            now + steps_foreseen * (now - edge_clearance(before.values, rank)) > 1) {
            return false;
        }
    }
    const Matrix cosines = product(before.coordinates.leftCols(spikes).transpose(),
                                   pairs.coordinates.topLeftCorner(before.values.size(), spikes));
    const auto count = static_cast<double>(spikes);
    return count - cosines.squaredNorm() <= settled_span * count &&
           (pairs.values.head(wanted) - before.values.head(wanted)).sum() <=
               settled_sum * pairs.values.head(wanted).cwiseAbs().sum();
}

struct KrylovSearch {
    std::vector<BlockLanczos> runs;
    RitzPairs pairs;  ///< Of the first.
    Index width;
    bool converged;
};

/// Runs Lanczos on several matrices at once, until the first has settled. `times` replaces a block
/// of each by its product.
KrylovSearch search_krylov(const std::vector<Index>& sizes, const Vector& null_vector,
                           const std::function<void(std::vector<Matrix>&)>& times,
                           const KrylovOptions& options) {
    KrylovSearch search{{}, {}, krylov_width(options.wanted), false};
    for (Index step = 1; !search.converged && step <= most_krylov_steps; ++step) {
        options.stage.named(fmt::format("pass {}", step))(
            static_cast<double>(step - 1) /
            static_cast<double>(std::max(least_krylov_steps, step)));
        std::vector<Matrix> blocks;
        for (std::size_t run = 0; run < sizes.size(); ++run) {
            if (step == 1) {
                search.runs.emplace_back(sizes[run], search.width, null_vector,
                                         options.random.child(std::to_string(run)));
            }
            blocks.push_back(search.runs[run].next());
        }
        times(blocks);
        for (std::size_t run = 0; run < sizes.size(); ++run) {
            if (blocks[run].cols() > 0) {
                search.runs[run].accept(std::move(blocks[run]));
            }
        }
        const bool complete = search.runs[0].next().cols() == 0;
        if (!complete && step + 1 < least_krylov_steps) {
            continue;
        }
        const RitzPairs before = std::exchange(search.pairs, search.runs[0].ritz_pairs());
        if (const Index wider =
                complete || step < least_krylov_steps ? 0 : wider_block(search.pairs, search.width);
            wider > search.width) {
            search = {{}, {}, wider, false};
            step = 0;
        } else {
            search.converged =
                complete || has_settled(before, search.pairs, search.width, options.wanted);
        }
    }
    return search;
}

class KrylovSplit final : public SplitSpectrum {
  public:
    KrylovSplit(const SplitOperator& table, const KrylovOptions& options) {
        const Side side = table.whole.rows() - 1 <= table.whole.cols() ? Side::row : Side::column;
        Vector mask = Vector::Zero(table.whole.cols());
        mask(table.kept).setOnes();
        const auto times = [&](std::vector<Matrix>& blocks) {
            const Index own = blocks[0].cols();
            const auto others = Eigen::seqN(own, blocks[1].cols());
            Matrix both = Matrix::Zero(blocks[0].rows(), own + blocks[1].cols());
            both.leftCols(own) = blocks[0];
            if (side == Side::row) {
                both.rightCols(blocks[1].cols()) = blocks[1];
            } else {
                both(table.kept, others) = blocks[1];
            }
            both = table.whole.gram_times(side, std::move(both), own, mask);
            blocks = {both.leftCols(own), side == Side::row
                                              ? both.rightCols(both.cols() - own).eval()
                                              : both(table.kept, others).eval()};
        };
        const KrylovSearch search =
            search_krylov({table.whole.size(side), table.trial.size(side)},
                          side == Side::row ? options.null_vector : Vector(), times, options);
        const auto problem = [&](const BlockOperator& own) {
            return RitzProblem{
                [&own, side](const Matrix& block) { return own.gram_times(side, block, 0, {}); },
                &own, side, options.wanted, options.degree};
        };
        whole_ = std::make_unique<RitzSpectrum>(problem(table.whole), search.runs[0], search.pairs,
                                                search.width, search.converged);
        trial_ = std::make_unique<RitzSpectrum>(problem(table.trial), search.runs[1],
                                                search.runs[1].ritz_pairs(), search.width,
                                                search.converged);
    }

    Spectrum& whole() override { return *whole_; }
    Spectrum& trial() override { return *trial_; }
    Matrix trial_span(Index leading) override {
        return trial_->top(std::min(leading, trial_->known())).row;
    }

  private:
    std::unique_ptr<Spectrum> whole_;
    std::unique_ptr<Spectrum> trial_;
};

}  // namespace

Index krylov_width(Index wanted) {
    return std::max(least_block_width, whole_vectors(wanted / 2));
}

std::unique_ptr<Spectrum> symmetric_krylov_spectrum(Index size,
                                                    std::function<Matrix(const Matrix&)> times,
                                                    const KrylovOptions& options) {
    const KrylovSearch search = search_krylov(
        {size}, options.null_vector,
        [&](std::vector<Matrix>& blocks) { blocks[0] = times(blocks[0]); }, options);
    return std::make_unique<RitzSpectrum>(
        RitzProblem{std::move(times), nullptr, Side::row, options.wanted, options.degree},
        search.runs[0], search.pairs, search.width, search.converged);
}

std::unique_ptr<SplitSpectrum> krylov_spectrum(const SplitOperator& table,
                                               const KrylovOptions& options) {
    return std::make_unique<KrylovSplit>(table, options);
}

}  // namespace structpca
