#include "evolution/ledger/ledger.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "numerics/updates/rank_one_update.hpp"
#include "numerics/vectors/kernels.hpp"
#include "numerics/vectors/panel.hpp"

namespace structpca {
namespace {

/// The outlier of the discretised law is off by about w^(2 nodes), which this makes e^-20.
double nodes_to_resolve(const Outlier& outlier) {
    return std::ceil(-10 / std::log(outlier.joukowski));
}

}  // namespace

int Ledger::node_count(const NoiseLaw& noise, AmpVariant variant, int steps,
                       const LedgerTuning& tuning) {
    // The rule must integrate the product of two rows.
    const double of_preprocessing =
        std::optional<double>(noise.degree()).value_or(tuning.effective_degree);
    const double degree = variant.preprocessed ? of_preprocessing : 1;
    const auto terms = static_cast<double>(noise.slope_series().coefficients.size());
    return static_cast<int>(degree * steps + std::min(terms / 2, tuning.most_density_nodes) +
                            tuning.spare_nodes);
}

Ledger::Ledger(const NoiseLaw& noise, double snr, AmpVariant variant, int steps,
               const LedgerTuning& tuning)
    : variant_(variant), cutoff_(tuning.cutoff), most_products_(steps + 1) {
    const int nodes = node_count(noise, variant, steps, tuning);
    const Quadrature rule = noise.quadrature(nodes);
    const Eigen::Map<const Vector> bulk(rule.nodes.data(), nodes);
    noise_weights_ = Eigen::Map<const Vector>(rule.weights.data(), nodes);
    noise_weights_ /= noise_weights_.sum();
    const WeightedSpectrum spiked = weighted_spectrum({bulk, noise_weights_.cwiseSqrt(), snr});

    // The discrete nu integrates polynomials exactly, but near the threshold its top node is not
    // the outlier. The true one then joins twice, with opposite weights: polynomials do not notice,
    // and the eigenvector's row lives on the first copy.
    const auto outlier = noise.outlier(snr);
    const bool resolved = outlier && nodes_to_resolve(*outlier) <= nodes;
    const Index copies = outlier && !resolved ? 2 : 0;
    signal_weights_.resize(copies + nodes);
    signal_weights_.tail(nodes) = spiked.weights;
    transform_.resize(nodes + copies + nodes);
    transform_.head(nodes) = bulk;
    transform_.tail(nodes) = spiked.values;
    if (outlier && !resolved) {
        signal_weights_.head(2) << outlier->overlap, -outlier->overlap;
        transform_.segment(nodes, 2).setConstant(outlier->position);
    }
    if (variant.preprocessed) {
        const ChebyshevSeries preprocessing = noise.preprocessing(snr);
        transform_ = transform_.unaryExpr(std::cref(preprocessing));
        // J is 1 at the outlier, where its terms cancel badly at a large snr.
        transform_.segment(nodes, copies).setOnes();
        transform_[nodes + copies] = resolved ? 1 : 1 - noise.phi(snr, spiked.values[0]);
    }
}

void Ledger::start_from_vector() {
    push_estimate({}, Vector::Ones(1));
}

void Ledger::start_from_eigenvector() {
    product_count_ = 1;  // (L8): it vanishes on rho's nodes, so it has no history.
}

void Ledger::push_estimate(const Vector& derivatives, const Vector& gram) {
    const Index number = gram_.cols();
    gram_.conservativeResize(number + 1, number + 1);
    gram_.row(number) = gram;
    gram_.col(number) = gram;
    rounds_.push_back(
        {derivatives, {}, Matrix(noise_weights_.size(), most_products_ - product_count_)});
}

const Onsager& Ledger::multiply(int count) {
    if (product_count_ + count > most_products_) {
        throw std::logic_error("the ledger was opened for fewer steps");
    }
    Onsager& onsager = rounds_.back().onsager;
    onsager = {Matrix(gram_.cols(), count), Matrix::Zero(product_count_ + count - 1, count)};
    for (Index k = 0; k < count && variant_.alternating; ++k) {
        const Index t = product_count_ + k;
        onsager.on_products.col(k).head(t) = onsager_of_linear_steps(t);
    }
    for (Index number = gram_.cols(); number-- > 0;) {
        extend_history(number, onsager);
    }
    product_count_ += count;
    return onsager;
}

/// Finds one innovation's entry of the new f's rows, and its share of their Onsager terms. It needs
/// the shares of the later innovations only, so a history is read from memory once for all the f's.
void Ledger::extend_history(Index number, Onsager& onsager) {
    Round& round = rounds_[number];
    const Index first = round.first();

    // (L1): U_t = e_t + sum_j Phi_tj P_j
    Vector entry = Vector::Constant(noise_weights_.size(), &round == &rounds_.back() ? 1 : 0);
    add_combination(entry, round.history.leftCols(product_count_ - first),
                    rounds_.back().derivatives.tail(product_count_ - first));
    for (Index k = 0; k < onsager.on_products.cols(); ++k) {
        entry.array() *= transform_.head(entry.size()).array();
        const double coefficient = noise_weights_.dot(entry);  // (L2): c_t = E_rho[F U_t]
        onsager.on_innovations(number, k) = coefficient;

        // (L3): P_t = F U_t - sum_i c_ti U_i, with (L1) for each U_i.
        auto weights = onsager.on_products.col(k);
        weights.head(first) += coefficient * round.derivatives;
        const Index held = product_count_ + k - first;
        entry.array() -= coefficient;
        add_combination(entry, round.history.leftCols(held), -weights.segment(first, held));
        round.history.col(held) = entry;
    }
}

/// Adds the f's since the last call to E_rho[P Gamma P^T]. They share their innovations.
void Ledger::extend_noise_moments() {
    const Index known = noise_moments_.cols();
    const Index count = product_count_;
    const Index nodes = noise_weights_.size();
    Matrix row(nodes, gram_.cols());
    Matrix weighted(row.size(), count - known);
    for (Index t = known; t < count && row.size() > 0; ++t) {
        for (Index i = 0; i < row.cols(); ++i) {
            row.col(i) =
                noise_weights_.cwiseProduct(rounds_[i].history.col(t - rounds_[i].first()));
        }
        Eigen::Map<Matrix>(weighted.col(t - known).data(), nodes, row.cols()).noalias() =
            row * gram_;
    }
    Matrix moments = Matrix::Zero(count, count - known);
    for (Index i = 0; i < row.cols() && count > known; ++i) {
        const Index held = count - rounds_[i].first();
        add_panel_products(moments.bottomRows(held), rounds_[i].history.leftCols(held),
                           weighted.middleRows(i * nodes, nodes));
    }
    noise_moments_.conservativeResize(count, count);
    for (Index t = known; t < count; ++t) {
        for (Index j = 0; j <= t; ++j) {
            noise_moments_(t, j) = noise_moments_(j, t) = moments(j, t - known);
        }
    }
}

/// P alpha on all nodes, one column per f. It repeats the iteration with alpha in place of the
/// innovations, so that nu's nodes need no rows.
Matrix Ledger::aligned_products(const Vector& alignments, const Vector& on_outlier) const {
    Matrix values = Matrix::Zero(transform_.size(), product_count_);
    const Index outlier = noise_weights_.size();
    Matrix innovations = alignments.transpose().replicate(transform_.size(), 1);
    if (on_outlier.size() > 0) {
        innovations.row(outlier) = on_outlier;
    }
    if (rounds_.empty() || rounds_.front().first() > 0) {
        values(outlier, 0) = 1 / std::sqrt(signal_weights_[0]);  // (L8)
    }
    const auto transform = [&](const ConstVectorRef& in, VectorRef out) {
        out = transform_.cwiseProduct(in);
    };
    Index number = 0;
    for (const Round& round : rounds_) {
        Vector iterate = innovations.col(number++);
        add_combination(iterate, values.leftCols(round.first()), round.derivatives);
        form_products(transform, iterate, round.onsager, innovations.leftCols(number),
                      values.leftCols(round.first() + round.onsager.on_products.cols()));
    }
    return values;
}

FieldWeights Ledger::field(const Vector& alignments, const Vector& on_outlier) {
    extend_noise_moments();
    Matrix values = aligned_products(alignments, on_outlier);

    // (L4): mu = E_nu[P alpha]
    auto on_signal = values.bottomRows(signal_weights_.size());
    const Vector means = on_signal.transpose() * signal_weights_;

    // (L5): Sigma = Cov_nu[P alpha] + E_rho[P Gamma P^T] - E_rho[P alpha alpha^T P^T]
    on_signal.rowwise() -= means.transpose();
    Vector weights(values.rows());
    weights << -noise_weights_, signal_weights_;
    const Matrix weighted = weights.asDiagonal() * values;
    covariance_ = noise_moments_;
    covariance_.noalias() += values.transpose() * weighted;

    return variant_.memory ? best_field(means, covariance_, cutoff_)
                           : latest_field(means, covariance_);
}

double Ledger::free_cumulant(std::size_t order) {
    if (cumulant_rows_.empty()) {
        cumulant_rows_.emplace_back(Vector::Ones(noise_weights_.size()));
    }
    // (L2) and (L3) for a chain of linear steps, where c_t holds the cumulants.
    while (cumulants_.size() < order) {
        Vector row = transform_.head(noise_weights_.size()).cwiseProduct(cumulant_rows_.back());
        cumulants_.push_back(noise_weights_.dot(row));
        for (std::size_t i = 0; i < cumulants_.size(); ++i) {
            row -= cumulants_[cumulants_.size() - 1 - i] * cumulant_rows_[i];
        }
        cumulant_rows_.push_back(std::move(row));
    }
    return cumulants_[order - 1];
}

/// Of weights of the first u's, those of the linear steps, as weights of the f's that they copied.
Vector Ledger::on_copied_products(const Vector& weights) const {
    Vector result = weights.tail(weights.size() - 1);
    for (const Round& round : rounds_) {
        if (round.first() > 0 && round.first() < weights.size()) {
            result[round.first() - 1] = 0;
        }
    }
    return result;
}

/// weights^T Phi, for weights of the first u's. It has one entry less, since Phi is triangular.
Vector Ledger::times_derivatives(const Vector& weights) const {
    Vector result = on_copied_products(weights);
    for (const Round& round : rounds_) {
        if (round.first() < weights.size()) {
            result.head(round.first()) += weights[round.first()] * round.derivatives;
        }
    }
    return result;
}

/// Rows hold no column for a linear step, so its c_ti comes from Fan's formula, (L10):
/// c_t = sum_k kappa_(k+1) e_t Phi^k. The result weighs the f's that those steps copied.
Vector Ledger::onsager_of_linear_steps(Index latest) {
    const bool linear = latest > rounds_.back().first();
    if (!linear) {
        derivative_powers_.clear();
    }
    // A linear step's powers are those of the u before it, each one higher.
    derivative_powers_.emplace_back(Vector::Unit(latest + 1, latest));
    if (!linear) {
        while (derivative_powers_.back().size() > 1) {
            Vector power = times_derivatives(derivative_powers_.back());
            if (!power.allFinite()) {
                break;
            }
            derivative_powers_.push_back(std::move(power));
        }
        std::reverse(derivative_powers_.begin(), derivative_powers_.end());
    }
    Vector coefficients = Vector::Zero(latest + 1);
    for (std::size_t order = 1; order <= derivative_powers_.size(); ++order) {
        const Vector& power = derivative_powers_[derivative_powers_.size() - order];
        coefficients.head(power.size()) += free_cumulant(order) * power;
    }
    return on_copied_products(coefficients);
}

}  // namespace structpca
