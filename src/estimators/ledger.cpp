#include "structpca/estimators/ledger.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "structpca/model/rank_one_update.hpp"

namespace structpca {
namespace {

constexpr double resolving_nodes_cap = 1000;

/// The outlier of the discretised law is off by about w^(2 nodes).
double nodes_to_resolve(const Outlier& outlier) {
    return std::ceil(-10 / std::log(outlier.joukowski));
}

/// Extends a symmetric matrix by one row, whose last entry is on the diagonal.
void append_symmetric(Matrix& matrix, const Vector& row) {
    const Index last = row.size() - 1;
    matrix.conservativeResize(row.size(), row.size());
    matrix.row(last) = row;
    matrix.col(last) = row;
}

void append_entry(Vector& vector, double value) {
    vector.conservativeResize(vector.size() + 1);
    vector[vector.size() - 1] = value;
}

}  // namespace

int Ledger::node_count(const NoiseLaw& noise, double snr, AmpVariant variant, int steps) {
    // The rule must integrate the product of two rows. Where V is no polynomial, the terms of J
    // decay, and ten of them count.
    const double degree = variant.preprocessed ? noise.degree().value_or(10) : 1;
    const auto terms = static_cast<double>(noise.slope_series().coefficients.size());
    const double exact = degree * steps + std::min(terms / 2, resolving_nodes_cap) + 8;
    const auto outlier = noise.outlier(snr);
    return static_cast<int>(
        std::max(exact, outlier ? std::min(nodes_to_resolve(*outlier), resolving_nodes_cap) : 0));
}

Ledger::Ledger(const NoiseLaw& noise, double snr, AmpVariant variant, int steps, double cutoff)
    : memory_(variant.memory), cutoff_(cutoff), nodes_(node_count(noise, snr, variant, steps)) {
    const Quadrature rule = noise.quadrature(static_cast<int>(nodes_));
    const Eigen::Map<const Vector> bulk(rule.nodes.data(), nodes_);
    bulk_weights_ = Eigen::Map<const Vector>(rule.weights.data(), nodes_);
    bulk_weights_ /= bulk_weights_.sum();
    const WeightedSpectrum spiked = weighted_spectrum({bulk, bulk_weights_.cwiseSqrt(), snr});
    signal_weights_ = spiked.weights;
    transform_.resize(2 * nodes_);
    transform_ << bulk, spiked.values;
    if (variant.preprocessed) {
        const ChebyshevSeries preprocessing = noise.preprocessing(snr);
        const double top = spiked.values[0];
        transform_ = transform_.unaryExpr(std::cref(preprocessing));
        // J is 1 at the outlier, where its terms cancel badly at a large snr.
        const auto outlier = noise.outlier(snr);
        const bool resolved = outlier && nodes_to_resolve(*outlier) <= static_cast<double>(nodes_);
        transform_[nodes_] = resolved ? 1 : 1 - noise.phi(snr, top);
    }
}

void Ledger::open(double alignment, Matrix iterate) {
    alignments_ = Vector::Constant(1, alignment);
    gram_ = Matrix::Ones(1, 1);
    iterates_.push_back(std::move(iterate));
    derivatives_.emplace_back();
}

void Ledger::start_from_vector(double overlap) {
    open(overlap, Matrix::Ones(2 * nodes_, 1));
}

void Ledger::start_from_eigenvector() {
    Matrix row = Matrix::Zero(2 * nodes_, 1);
    open(1, row);
    row(nodes_, 0) = 1 / std::sqrt(signal_weights_[0]);
    record_product(std::move(row));
}

double Ledger::free_cumulant(std::size_t order) {
    if (cumulant_rows_.empty()) {
        cumulant_rows_.emplace_back(Vector::Ones(nodes_));
    }
    while (cumulants_.size() < order) {
        Vector row = transform_.head(nodes_).cwiseProduct(cumulant_rows_.back());
        cumulants_.push_back(bulk_weights_.dot(row));
        for (std::size_t i = 0; i < cumulants_.size(); ++i) {
            row -= cumulants_[cumulants_.size() - 1 - i] * cumulant_rows_[i];
        }
        cumulant_rows_.push_back(std::move(row));
    }
    return cumulants_[order - 1];
}

void Ledger::multiply() {
    const Matrix& iterate = linear_steps_ > 0 ? products_.back() : iterates_.back();
    Matrix row = transform_.asDiagonal() * iterate;
    onsager_on_innovations_ = row.topRows(nodes_).transpose() * bulk_weights_;
    onsager_on_products_ = Vector::Zero(std::ssize(products_));
    for (std::size_t i = 0; i < iterates_.size(); ++i) {
        const double coefficient = onsager_on_innovations_[static_cast<Index>(i)];
        row.leftCols(iterates_[i].cols()) -= coefficient * iterates_[i];
        onsager_on_products_.head(derivatives_[i].size()) += coefficient * derivatives_[i];
    }
    // The u of a linear step is an earlier f, so its coefficient does not change what the f's span,
    // nor the posterior mean given them all. The free cumulants keep Sigma well conditioned. Steps
    // of past iterations get none, which saves a column of every row for each of them.
    for (std::size_t order = 1; order <= linear_steps_; ++order) {
        const std::size_t source = products_.size() - order;
        row -= free_cumulant(order) * products_[source];
        onsager_on_products_[static_cast<Index>(source)] += free_cumulant(order);
    }
    record_product(std::move(row));
}

void Ledger::record_product(Matrix row) {
    Vector along = row.bottomRows(nodes_) * alignments_;
    const double mean = signal_weights_.dot(along);
    along.array() -= mean;
    const Vector weighted_along = signal_weights_.cwiseProduct(along);
    const Matrix across = gram_ - alignments_ * alignments_.transpose();
    const Matrix weighted_row = bulk_weights_.asDiagonal() * (row.topRows(nodes_) * across);
    products_.push_back(std::move(row));
    along_signal_.push_back(std::move(along));

    Vector covariances(products_.size());
    for (std::size_t s = 0; s < products_.size(); ++s) {
        const auto other = products_[s].topRows(nodes_);
        covariances[static_cast<Index>(s)] =
            weighted_along.dot(along_signal_[s]) +
            weighted_row.leftCols(other.cols()).cwiseProduct(other).sum();
    }
    append_entry(means_, mean);
    append_symmetric(covariance_, covariances);
}

void Ledger::push_linear() {
    ++linear_steps_;
}

void Ledger::push_estimate(const Vector& derivatives, double alignment, const Vector& gram) {
    append_entry(alignments_, alignment);
    append_symmetric(gram_, gram);
    Matrix iterate = Matrix::Zero(2 * nodes_, alignments_.size());
    iterate.rightCols(1).setOnes();
    for (Index j = 0; j < derivatives.size(); ++j) {
        if (derivatives[j] != 0) {
            iterate.leftCols(products_[j].cols()) += derivatives[j] * products_[j];
        }
    }
    iterates_.push_back(std::move(iterate));
    derivatives_.push_back(derivatives);
    linear_steps_ = 0;
}

FieldWeights Ledger::field() const {
    const Index count = means_.size();
    const Index used = memory_ ? count : 1;
    FieldWeights field{Vector::Zero(count), std::numeric_limits<double>::quiet_NaN()};
    const auto covariance = covariance_.bottomRightCorner(used, used);
    // An f without variance is left out.
    const Vector scales = covariance.diagonal().unaryExpr(
        [](double variance) { return variance > 0 ? 1 / std::sqrt(variance) : 0; });
    const Matrix correlation = scales.asDiagonal() * covariance * scales.asDiagonal();
    if (!correlation.allFinite()) {
        return field;
    }
    const Eigensystem system = symmetric_eigensystem(correlation);
    const Index rank = (system.values.array() > cutoff_ * system.values[0]).count();
    const auto directions = system.vectors.leftCols(rank);
    const Vector signals = directions.transpose() * scales.cwiseProduct(means_.tail(used));
    const Vector gains = signals.cwiseQuotient(system.values.head(rank));
    field.weights.tail(used) = scales.cwiseProduct(directions * gains);
    field.strength = signals.dot(gains);
    return field;
}

}  // namespace structpca
