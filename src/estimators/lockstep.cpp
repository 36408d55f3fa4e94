#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "estimators/audit.hpp"
#include "estimators/engine.hpp"
#include "evolution/state_evolution.hpp"
#include "model/laws/arguments.hpp"
#include "numerics/vectors/columns.hpp"
#include "numerics/vectors/kernels.hpp"
#include "structpca/evolution/refusal.hpp"

namespace structpca {
namespace {

/// An iterative method under way.
struct Runner {
    std::size_t place;  ///< In the caller's list.
    std::unique_ptr<Recursion> recursion;
    double strength = 0;
    double variance = 0;
    double peak_power = 0;
};

/// Advances several recursions in step, so that they share each change of basis.
class Lockstep {
  public:
    Lockstep(Observation& observation, const Prior& prior, const Audit& audit,
             const RunOptions& options, std::vector<Runner> runners,
             std::vector<Estimate>& estimates)
        : observation_(observation),
          prior_(prior),
          audit_(audit),
          options_(options),
          runners_(std::move(runners)),
          estimates_(estimates),
          block_(observation.size(), std::ssize(runners_)) {}

    void run() {
        for (int iteration = 0; !runners_.empty(); ++iteration) {
            keep_if([&](Runner& runner, VectorRef field) {
                runner.strength = runner.recursion->next_field(field);
                if (std::isnan(runner.strength)) {
                    estimates_[runner.place].status = Status::collapsed;
                }
                return !std::isnan(runner.strength);
            });
            change_basis(&Basis::to_signal);
            keep_if([&](Runner& runner, VectorRef field) {
                return denoise(runner, field, iteration) &&
                       iteration + 1 < options_.schedule.iterations;
            });
            change_basis(&Basis::to_working);
            for (Index j = 0; j < block_.count(); ++j) {
                runners_[j].recursion->accept(block_[j], runners_[j].variance);
            }
        }
    }

  private:
    /// Calls step(runner, its column) for each runner, and retires those for which it is false.
    template <class Step>
    void keep_if(const Step& step) {
        block_.resize(std::ssize(runners_));
        Index kept = 0;
        for (Index j = 0; j < block_.count(); ++j) {
            if (!step(runners_[j], block_[j])) {
                continue;
            }
            if (kept < j) {
                runners_[kept] = std::move(runners_[j]);
                assign_scaled(block_[kept], 1, block_[j]);
            }
            ++kept;
        }
        runners_.resize(kept);
        block_.resize(kept);
    }

    void change_basis(void (Basis::*change)(MatrixRef)) {
        if (!runners_.empty()) {
            (observation_.*change)(block_.all());
        }
    }

    /// Replaces the field by its posterior mean, and judges the run. False if it is to stop.
    bool denoise(Runner& runner, VectorRef& field, int iteration) {
        Estimate& estimate = estimates_[runner.place];
        const auto n = static_cast<double>(field.size());
        const std::span<double> entries(field.data(), field.size());
        estimate.variance.resize(options_.keep_variances ? field.size() : 0);
        const double field_reading = audit_.reading(field);
        const bool empty = iteration > 0 && audit_.lacks_signal(field, runner.strength);
        runner.variance =
            prior_.denoise(entries, runner.strength, entries,
                           {estimate.variance.data(), std::size_t(estimate.variance.size())});
        const PairProducts products = pair_products(field, estimate.mean);
        const double power = products.first / n;
        if (!(power < 1e100)) {
            estimate.status = Status::collapsed;
            return false;
        }
        const double change =
            iteration > 0 ? std::max(products.first - 2 * products.mixed + products.second, 0.0) / n
                          : std::numeric_limits<double>::infinity();
        assign_scaled(estimate.mean, 1, field);
        estimate.strength = runner.strength;
        runner.peak_power =
            std::max({runner.peak_power, power, iteration > 0 ? audit_.promised_power() : 0});
        const bool overconfident = audit_.refutes({runner.strength, runner.variance, power},
                                                  field_reading, audit_.reading(field));
        if (overconfident || empty ||
            power < Audit::collapse_share * runner.peak_power - options_.tolerance) {
            estimate.status = Status::collapsed;
        } else {
            const bool at_rest = change < options_.tolerance && runner.recursion->resolved();
            estimate.status = at_rest ? Status::converged : Status::moving;
        }
        if (options_.on_iteration) {
            options_.on_iteration(runner.place, iteration, estimate.mean);
        }
        return change >= options_.stopping_tolerance;
    }

    Observation& observation_;
    const Prior& prior_;
    const Audit& audit_;
    const RunOptions& options_;
    std::vector<Runner> runners_;
    std::vector<Estimate>& estimates_;
    Columns block_;  ///< One column per runner.
};

bool iterates(const MethodInfo& method) {
    return method.code->recursion != nullptr;
}

void check_run(const Observation& observation, const SpikedModel& model,
               std::span<const MethodInfo> list, const RunOptions& options) {
    for (const MethodInfo& method : list) {
        if (const auto reason = refusal(method.kind, model.noise)) {
            throw std::invalid_argument(*reason);
        }
    }
    check_snr(model.snr);
    check_schedule(options.schedule);
    if (!(options.tolerance >= 0 && options.stopping_tolerance >= 0)) {
        throw std::invalid_argument("a tolerance must be a number that is not negative");
    }
    if (options.schedule.informed && (options.informed_start.size() != observation.size() ||
                                      !options.informed_start.allFinite())) {
        throw std::invalid_argument(
            "an informed schedule needs a finite start of the matrix's size");
    }
}

void run_iterative(Observation& observation, const SpikedModel& model, const Opening& opening,
                   const Vector& top, std::span<const MethodInfo> list, const RunOptions& options,
                   std::vector<Estimate>& estimates) {
    const bool uninformed = opening.kind == Opening::Kind::prior_mean;
    std::vector<Runner> runners;
    for (std::size_t place = 0; place < list.size(); ++place) {
        if (!iterates(list[place])) {
            continue;
        }
        estimates[place].mean = long_vector(observation.size());
        set_zero(estimates[place].mean);
        if (options.keep_variances) {
            estimates[place].variance = Vector::Ones(observation.size());
        }
        // From a prior of mean 0 and nothing else, the estimate stays 0.
        if (!uninformed || opening.alignment != 0) {
            runners.push_back(
                {place, list[place].code->recursion(observation, opening, list[place].variant,
                                                    options.schedule)});
        }
    }
    const Audit audit(model, opening, top);
    Lockstep(observation, opening.model.prior, audit, options, std::move(runners), estimates).run();
    for (std::size_t place = 0; uninformed && place < list.size(); ++place) {
        if (iterates(list[place])) {
            estimates[place].status = Status::no_outlier;
        }
    }
}

}  // namespace

std::vector<Estimate> run_in_lockstep(Observation& observation, const SpikedModel& model,
                                      std::span<const MethodInfo> list, const RunOptions& options) {
    check_run(observation, model, list, options);
    std::vector<Estimate> estimates(list.size());
    Vector top = long_vector(observation.size());
    top = observation.top().vector;
    observation.to_signal(top);
    if (std::any_of(list.begin(), list.end(), iterates)) {
        run_iterative(observation, model, choose_opening(observation, model, options, top), top,
                      list, options, estimates);
    }
    for (std::size_t place = 0; place < list.size(); ++place) {
        if (iterates(list[place])) {
            continue;
        }
        estimates[place] = list[place].code->at_once(observation, model, top);
        if (options.on_iteration) {
            options.on_iteration(place, 0, estimates[place].mean);
        }
    }
    return estimates;
}

}  // namespace structpca
