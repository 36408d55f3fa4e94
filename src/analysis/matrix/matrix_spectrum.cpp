#include "analysis/matrix/matrix_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "analysis/matrix/routes.hpp"
#include "analysis/matrix/tuning.hpp"
#include "estimators/blind/blind_oamp.hpp"
#include "model/symmetric/reflector_basis.hpp"
#include "numerics/matrix_product.hpp"
#include "spectrum/dense_route.hpp"
#include "spectrum/krylov_route.hpp"

namespace structpca {
namespace {

class DiagonalisedMatrix final : public MatrixSpectrum {
  public:
    DiagonalisedMatrix(Matrix symmetric, const MatrixOptions& options)
        : observation_(
              diagonalise_matrix(std::move(symmetric), {options.progress, "diagonalising"})) {
        eigenvalues_ = observation_.eigenvalues();
    }

    Index exact_values() const override { return eigenvalues_.size(); }
    bool converged() const override { return true; }
    DiagonalObservation* observation() override { return &observation_; }

    SpikeCount count(const Vector& tested, const SpikeRules& rules) const override {
        return count_spikes(tested, rules);
    }

    Matrix top(Index count) override {
        Matrix vectors = Matrix::Identity(observation_.size(), count);
        observation_.to_signal(vectors);
        return vectors;
    }

    Vector low_outlier() override {
        if (!has_low_outlier(eigenvalues_)) {
            return {};
        }
        Vector lowest = Vector::Unit(observation_.size(), observation_.size() - 1);
        observation_.to_signal(lowest);
        return lowest;
    }

    double unevenness(const LearnedSpectrum& noise, Index /*outliers*/) override {
        return noise_unevenness(observation_, noise,
                                std::sqrt(static_cast<double>(observation_.size())) * top(1));
    }

    FactorIterate iterate(const SideLaw& law, const FactorOptions& options) override {
        const std::unique_ptr<Spectrum> spectrum = symmetric_spectrum(
            eigenvalues_.head(law.overlap.size() + law.precision.rows()), observation_.size(),
            [&](MatrixRef columns) { observation_.to_working(columns); },
            [&](MatrixRef columns) { observation_.to_signal(columns); });
        return iterate_factors(*spectrum, {{law, {}}}, options).iterates.row.back();
    }

  private:
    DiagonalObservation observation_;
};

/// Known by its products.
class ProbedMatrix final : public MatrixSpectrum {
  public:
    ProbedMatrix(Matrix symmetric, const MatrixOptions& options) : matrix_(std::move(symmetric)) {
        KrylovOptions search;
        // The block must be wider than the spikes that are modelled, and is half as wide as this.
        const Index needed = options.rank.value_or(1) + 3 * spare_components;
        search.wanted = needed > krylov_width(0) ? 2 * needed : options.rank.value_or(1);
        search.stage = {options.progress, "searching"};
        search.degree = matrix_tuning::polynomial_degree;
        spectrum_ = symmetric_krylov_spectrum(
            matrix_.rows(), [this](const Matrix& block) { return product(matrix_, block); },
            search);
        lowest_ = spectrum_->low_outliers();
        eigenvalues_ = spectrum_->all_values();
        std::sort(eigenvalues_.begin(), eigenvalues_.end(), std::greater<>());
    }

    Index exact_values() const override { return spectrum_->certain(); }
    bool converged() const override { return spectrum_->converged(); }
    DiagonalObservation* observation() override { return nullptr; }

    SpikeCount count(const Vector& tested, const SpikeRules& rules) const override {
        if (tested.size() <= spectrum_->known()) {
            return count_spikes(tested, rules);
        }
        SpikeCount count = spectrum_->spikes();
        if (!rules.distant && count.clear > greatest_chosen_rank) {
            count =
                count_spikes(spectrum_->eigenvalues(), {.distant = false, .size = tested.size()});
        }
        // The first Ritz values end as a small matrix's eigenvalues do.
        const Vector& ritz = spectrum_->eigenvalues();
        const SpikeCount by_gaps =
            count_spikes(ritz.head(std::min(matrix_tuning::tested_ritz_values, ritz.size())),
                         {.edge = false, .gap_level = rules.gap_level});
        count.test = by_gaps.test;
        count.clear = rules.edge ? std::max(count.clear, std::min<Index>(by_gaps.clear, 1))
                                 : std::max(count.clear > 1 ? count.clear : 0, by_gaps.clear);
        count.rank = std::max(count.rank, std::min<Index>(count.clear, 1));
        return count;
    }

    Matrix top(Index count) override {
        return spectrum_->top(std::min(count, spectrum_->known())).row;
    }

    Vector low_outlier() override {
        return lowest_.values.size() > 0 ? Vector(lowest_.vectors.rightCols(1)) : Vector();
    }

    double unevenness(const LearnedSpectrum& noise, Index outliers) override {
        const Index n = matrix_.rows();
        Vector powers(n);
        for (Index row = 0; row < n; ++row) {
            Vector entries = matrix_.col(row) / noise.noise_sd;
            entries[row] -= noise.noise_mean / noise.noise_sd;
            powers[row] = entries.squaredNorm();
        }
        add_product(powers, top(outliers).cwiseAbs2(), noise.values.head(outliers).cwiseAbs2(), -1);
        if (const Index low = lowest_.values.size(); low > 0) {
            add_product(powers, lowest_.vectors.cwiseAbs2(), noise.values.tail(low).cwiseAbs2(),
                        -1);
        }
        return (powers.array() / powers.mean() - 1).square().mean();
    }

    /// Each value of the bulk takes the precision of the middle one of those that it stands for.
    FactorIterate iterate(const SideLaw& law, const FactorOptions& options) override {
        const Vector weights = spectrum_->bulk(law.overlap.size()).weights;
        const Index last = law.precision.rows() - 1;
        SideLaw own{law.overlap, Matrix(weights.size(), law.overlap.size()), law.null_precision};
        double before = 0;
        for (Index i = 0; i < weights.size(); before += weights[i++]) {
            const auto place = static_cast<Index>(before + weights[i] / 2);
            own.precision.row(i) = law.precision.row(std::min(place, last));
            if (place > last && law.null_directions > 0) {
                own.precision.row(i) = law.null_precision;
            } else if (place > last && i >= weights.size() - lowest_.values.size()) {
                own.precision.row(i).setConstant(absent_precision);
            }
        }
        return iterate_factors(*spectrum_, {{own, {}}}, options).iterates.row.back();
    }

  private:
    Matrix matrix_;
    std::unique_ptr<Spectrum> spectrum_;
    Eigensystem lowest_;
};

}  // namespace

std::string option_needing_exact(const MatrixOptions& options) {
    return !is_for_one_spike(options) ? "" : options.prior ? "a given prior" : "a potential";
}

Solver solver_for(Index rows, const MatrixOptions& options) {
    const Index most_exact = options.solver == Solver::krylov ? matrix_tuning::most_rows_spanned
                                                              : matrix_tuning::most_rows_exact;
    return options.solver == Solver::exact || rows <= most_exact ||
                   !option_needing_exact(options).empty()
               ? Solver::exact
               : Solver::krylov;
}

std::unique_ptr<MatrixSpectrum> matrix_spectrum(Matrix symmetric, Solver solver,
                                                const MatrixOptions& options) {
    if (solver == Solver::krylov) {
        return std::make_unique<ProbedMatrix>(std::move(symmetric), options);
    }
    return std::make_unique<DiagonalisedMatrix>(std::move(symmetric), options);
}

}  // namespace structpca
