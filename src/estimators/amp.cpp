#include "estimators/amp.hpp"

#include <cmath>

#include "estimators/engine.hpp"
#include "evolution/ledger/ledger.hpp"
#include "evolution/oamp_recursion.hpp"
#include "evolution/state_evolution.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"
#include "numerics/vectors/slabs.hpp"

namespace structpca {
namespace {

/// The engine behind `fan`, `zhong`, `bamp`, `bamp-memory` and `amp-ap`. It holds the vectors, and
/// the ledger their coefficients. Past u's are not stored, as the innovations and f's span them.
/// The formulas are those of docs/method/ledger.md.
template <class Real>
class Amp final : public Recursion {
  public:
    Amp(const Observation& observation, const Opening& opening, AmpVariant variant,
        const Schedule& schedule, double cutoff)
        : observation_(observation),
          opening_(opening),
          cutoff_(cutoff),
          memory_(variant.memory),
          fields_left_(schedule.iterations),
          period_(variant.alternating ? period_for(schedule, opening.model.noise) : 1),
          ledger_(opening.model.noise, opening.model.snr, variant, period_ * schedule.iterations,
                  {.cutoff = cutoff}),
          innovations_(observation.size(), schedule.iterations),
          products_(observation.size(), Index{period_} * schedule.iterations) {
        const auto& [noise, prior, snr] = opening.model;
        if (variant.preprocessed) {
            preprocessing_ = {noise.preprocessing(snr), 1 - opening.anchor_phi,
                              noise.degree().has_value()};
        }
        if (opening.kind == Opening::Kind::eigenvector) {
            ledger_.start_from_eigenvector();
            products_.append() =
                (opening.sign * std::sqrt(size()) * observation.top().vector).template cast<Real>();
        } else {
            innovations_.append().setZero();
            form_innovation(opening.vector, 0);
            ledger_.start_from_vector();
            alignments_ = Vector::Constant(1, opening.alignment);
            take_products(opening.vector);
        }
    }

    double next_field(VectorRef field) override {
        field_ = ledger_.field(alignments_, on_outlier());
        set_zero(field);
        add_combination<Real>(field, products_.all(), field_.weights);
        // The next innovation is u - chi h, and takes the place of this copy.
        field_.weights *= normalise_field(
            field, field_.strength, --fields_left_ > 0 ? innovations_.append().data() : nullptr);
        return field_.strength;
    }

    void accept(const ConstVectorRef& estimate, double variance) override {
        form_innovation(estimate, variance);
        ledger_.push_estimate(
            variance * field_.weights,
            inner_products<Real>(innovations_.all(), innovations_.all().rightCols(1)) / size());
        // (L11)
        const double advantage = 1 - variance * (1 + field_.strength);
        revise_alignments(advantage > least_kappa ? advantage / (advantage + variance) : 0);
        take_products(estimate);
    }

  private:
    double size() const { return static_cast<double>(observation_.size()); }

    /// Replaces the field h that is kept in the last innovation's place by u - chi h.
    void form_innovation(const ConstVectorRef& estimate, double variance) {
        const Index latest = innovations_.count() - 1;
        on_top_.conservativeResize(latest + 1);
        on_top_[latest] = sum_over_slabs(
            estimate.size(), [variance, u = estimate.data(), kept = innovations_[latest].data(),
                              top = observation_.top().vector.data()](Slab slab) {
                double sum = 0;
#pragma omp simd simdlen(16) reduction(+ : sum)
                for (Index i = slab.begin; i < slab.end; ++i) {
                    const auto entry = static_cast<Real>(u[i] - variance * kept[i]);
                    kept[i] = entry;
                    sum += entry * top[i];
                }
                return sum;
            });
    }

    /// Sets every alpha anew from the latest innovation, whose squared cosine with the signal is
    /// `quality`. Alphas that were estimated one by one would disagree with Gamma by sampling
    /// errors, and the ledger would take the differences for signal without noise.
    void revise_alignments(double quality) {
        const Matrix& gram = ledger_.gram();
        const Index latest = gram.cols() - 1;
        const double power = gram(latest, latest);
        // (L12): what each innovation holds of the signal through the latest one.
        const Vector shared = gram.col(latest) * (power > 0 ? std::sqrt(quality / power) : 0);

        // (L13): those that the latest posterior mean was not given may hold more.
        Index unseen = latest;
        if (memory_) {
            unseen = opening_.kind == Opening::Kind::informed ? 1 : 0;
        }
        Vector rest = Vector::Zero(latest + 1);
        rest.head(unseen) = alignments_.head(unseen) - shared.head(unseen);
        const double explained = unseen > 0 ? best_field(rest, gram, cutoff_).strength : 0;
        if (explained > 1 - quality) {
            rest *= std::sqrt((1 - quality) / explained);
        }
        alignments_ = shared + rest;
    }

    /// (L14). Powers of Y multiply an innovation's component on the outlier's eigenvector so much
    /// that the ledger must know it exactly, or it could not cancel it.
    Vector on_outlier() const {
        if (!opening_.outlier) {
            return alignments_;
        }
        const double side =
            opening_.kind == Opening::Kind::eigenvector ? opening_.sign : on_top_.dot(alignments_);
        return on_top_ / std::copysign(std::sqrt(size() * opening_.outlier->overlap), side);
    }

    /// The products of one iteration, from the iterate of the latest innovation.
    void take_products(const ConstVectorRef& iterate) {
        const auto transform = [this](const ConstVectorRef& in, VectorRef out) {
            if (preprocessing_) {
                observation_.apply(*preprocessing_, in, out);
            } else {
                observation_.multiply(in, out);
            }
        };
        products_.resize(products_.count() + period_);
        form_products<Real>(transform, iterate, ledger_.multiply(period_), innovations_.all(),
                            products_.all());
    }

    const Observation& observation_;
    const Opening& opening_;
    double cutoff_;
    bool memory_;
    int fields_left_;
    int period_;
    std::optional<SpectralFunction> preprocessing_;
    Ledger ledger_;
    FieldWeights field_{};
    Vector alignments_;            ///< alpha
    Vector on_top_;                ///< The innovations' components on the top eigenvector.
    ColumnsOf<Real> innovations_;  ///< The ubar's.
    ColumnsOf<Real> products_;     ///< The f's.
};

std::unique_ptr<Recursion> start_amp(const Observation& observation, const Opening& opening,
                                     AmpVariant variant, const Schedule& schedule) {
    return start_amp_with_cutoff(observation, opening, variant, schedule, sampling_cutoff);
}

void add_amp_cost(Workload& load, const NoiseLaw& noise, AmpVariant variant,
                  const Schedule& schedule) {
    const double iterations = schedule.iterations;
    const int steps = schedule.iterations * (variant.alternating ? period_for(schedule, noise) : 1);
    const double nodes = Ledger::node_count(noise, variant, steps);
    load.remembered += iterations + steps;
    load.passes += steps * (iterations + steps);
    load.matrix_products += variant.preprocessed ? nodes : steps;
    load.ledger_entries += nodes * steps * (iterations / 2 + 4) + 5.0 * steps * steps;
    load.ledger_operations += steps * iterations * steps * (nodes + steps);
}

}  // namespace

std::unique_ptr<Recursion> start_amp_with_cutoff(const Observation& observation,
                                                 const Opening& opening, AmpVariant variant,
                                                 const Schedule& schedule, double cutoff) {
    if (opening.precision == Precision::single) {
        return std::make_unique<Amp<float>>(observation, opening, variant, schedule, cutoff);
    }
    return std::make_unique<Amp<double>>(observation, opening, variant, schedule, cutoff);
}

// The state evolution takes an integral for each pair of iterations.
const EngineCode amp_engine{.recursion = start_amp,
                            .add_cost = add_amp_cost,
                            .evolution = amp_evolution,
                            .evolution_seconds = 1e-5};

}  // namespace structpca
