#include "model/several/several_spikes.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "model/laws/prior/component_counts.hpp"
#include "model/symmetric/noise_draw.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"
#include "numerics/vectors/kernels.hpp"

namespace structpca {
namespace {

Matrix draw_rows(const JointPrior& prior, Index n, SignalKind kind, RandomStream random) {
    const std::vector<Index> counts = component_counts(
        {prior.weights.data(), prior.weights.data() + prior.weights.size()}, n, kind, random);
    std::vector<double> components;
    for (std::size_t j = 0; j < counts.size(); ++j) {
        components.insert(components.end(), counts[j], static_cast<double>(j));
    }
    random.shuffle(components);
    Matrix rows = Matrix::Zero(n, prior.means.rows());
    if (!prior.variances.isZero(0)) {
        random.fill_normal({rows.data(), static_cast<std::size_t>(rows.size())});
    }
    const Matrix deviations = prior.variances.cwiseSqrt();
    for (Index c = 0; c < rows.cols(); ++c) {
        for (Index i = 0; i < n; ++i) {
            const auto j = static_cast<Index>(components[i]);
            rows(i, c) = prior.means(c, j) + deviations(c, j) * rows(i, c);
        }
    }
    return rows;
}

/// A draw whose columns are dependent, as at a small n, cannot be whitened, and is made again.
Matrix draw_white_rows(const JointPrior& prior, Index n, SignalKind kind,
                       const RandomStream& random) {
    constexpr int most_draws = 1000;
    for (int draw = 0; draw < most_draws; ++draw) {
        const Matrix rows = draw_rows(prior, n, kind, random.child(std::to_string(draw)));
        const Matrix moments = inner_products(rows, rows) / static_cast<double>(n);
        if (symmetric_eigenvalues(moments).minCoeff() > 1e-9) {
            return product(rows, raised_power(moments, 0, -0.5));
        }
    }
    throw std::invalid_argument("n is too small for this prior to give orthogonal spikes");
}

}  // namespace

SpikesObservation::SpikesObservation(LowRankUpdate matrix, double edge,
                                     std::unique_ptr<Basis> basis)
    : matrix_(std::move(matrix)),
      basis_(std::move(basis)),
      outliers_(eigenpairs_above(matrix_, edge)),
      directions_(outliers_.vectors) {
    basis_->to_signal(directions_);
    // The signs that the secular equation gives would tell of the signal's.
    for (Index c = 0; c < directions_.cols(); ++c) {
        if (directions_(0, c) < 0) {
            directions_.col(c) *= -1;
            outliers_.vectors.col(c) *= -1;
        }
    }
}

double SpikesObservation::top_eigenvalue() const {
    return outliers_.values.size() > 0 ? outliers_.values[0] : matrix_.diagonal.maxCoeff();
}

SpikesInstance draw_instance(const SeveralSpikes& spikes, Index n, const Sampling& sampling,
                             std::int64_t trial, Index products) {
    const NoiseLaw& noise = spikes.model.noise;
    check_sampling(sampling, noise, n);
    const RandomStream random = trial_stream(spikes.model, n, sampling.seed, trial).child("spikes");
    Matrix signal = draw_white_rows(joint_prior(spikes.model.prior, spikes.count()), n,
                                    sampling.signal, random.child("signal"));
    std::unique_ptr<Basis> basis = draw_basis(n, sampling, products, random.child("basis"));
    Matrix factors = signal * (spikes.snrs() / static_cast<double>(n)).cwiseSqrt().asDiagonal();
    basis->to_working(factors);
    return {std::move(signal),
            {{draw_spectrum(noise, n, sampling, random.child("spectrum")), std::move(factors)},
             noise.upper_edge(),
             std::move(basis)}};
}

SpikesScore score(const SeveralSpikes& spikes, const Matrix& signal, const Matrix& estimate) {
    const auto n = static_cast<double>(signal.rows());
    const Matrix cross = inner_products(signal, estimate) / n;
    const Matrix own = inner_products(estimate, estimate) / n;
    const Vector weights = spikes.multiples.normalized();
    const auto weighted = [&](const Matrix& products) {
        return weights.dot(product(products.cwiseAbs2(), weights).col(0));
    };
    const double shared = weighted(cross);
    const double power = weighted(own);
    SpikesScore result{{std::max(0.0, (1 - 2 * shared + power) / 2),
                        power > 0 ? std::sqrt(shared / std::sqrt(power)) : 0},
                       Vector(spikes.count())};
    for (Index first = 0, count = 0; first < spikes.count(); first += count) {
        count = (spikes.multiples.array() == spikes.multiples[first]).count();
        result.spike_overlaps.segment(first, count) =
            product(cross.block(first, first, count, count),
                    raised_power(own.block(first, first, count, count), 1e-20, -0.5))
                .rowwise()
                .norm();
    }
    return result;
}

}  // namespace structpca
