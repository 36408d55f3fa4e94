// One trial of a job, kept open for products with Y and for estimators.
#include <fmt/format.h>

#include <mutex>

#include "job/data_table.hpp"
#include "numerics/vectors/columns.hpp"
#include "python/bindings/calls.hpp"
#include "python/bindings/job.hpp"
#include "structpca/model/data_basis.hpp"
#include "support/input_error.hpp"
#include "support/memory.hpp"
#include "sweep/tasks/trial.hpp"

namespace structpca {
namespace {

// Each pair below does for a symmetric and a rectangular spike what OpenTrial needs of either.

Sides<Vector> both_of(Vector vector) {
    return {std::move(vector), {}};
}

Sides<Vector> both_of(Sides<Vector> vectors) {
    return vectors;
}

Sides<const Vector*> signal_of(const Instance& instance) {
    return {&instance.signal, &instance.signal};
}

Sides<const Vector*> signal_of(const RectangularInstance& instance) {
    return {&instance.signal.row, &instance.signal.column};
}

/// out <- Y in, or Y^T in if `in` is on the row side. Spoils `in`.
void product_with(Observation& observation, Side /*from*/, MatrixRef in, MatrixRef out) {
    observation.to_working(in);
    for (Index j = 0; j < in.cols(); ++j) {
        observation.multiply(in.col(j), out.col(j));
    }
    observation.to_signal(out);
}

void product_with(RectangularObservation& observation, Side from, MatrixRef in, MatrixRef out) {
    observation.to_working(from, in);
    for (Index j = 0; j < in.cols(); ++j) {
        from == Side::row ? observation.multiply_transposed(in.col(j), out.col(j))
                          : observation.multiply(in.col(j), out.col(j));
    }
    observation.to_signal(from == Side::row ? Side::column : Side::row, out);
}

class OpenTrial {
  public:
    OpenTrial(const KeywordJob& given, std::int64_t trial, std::optional<int> threads)
        : job_(given.job), trial_(trial), threads_(threads) {
        const Computing computing(threads_);
        if (const std::optional<DataSource> source = job_.data) {
            Matrix table = read_data_table(*source, job_).values;
            require_free_bytes(32 * std::pow(static_cast<double>(table.cols()), 2), "the basis");
            job_.plan.sampling.data =
                std::make_shared<DataBasis>(covariance_basis(std::move(table)));
        }
        if (job_.snrs.size() * job_.noises.size() * job_.priors.size() * job_.sizes.size() > 1) {
            throw InputError("sample() draws one instance; give one snr, noise, mu, prior and n");
        }
        if (!job_.plan.spikes.empty()) {
            throw InputError("sample() draws one spike; leave spikes out");
        }
        const Index n = job_.sizes[0];
        TrialPlan bare = job_.plan;
        bare.estimators = {Method::pca};
        require_free_bytes(trial_bytes(job_.noises[0], n, bare), "the instance", "lower n");
        std::visit(
            [&](const auto& model) {
                instance_ = draw_instance(model, n, job_.plan.sampling, trial_,
                                          trial_products(model.noise, n, job_.plan));
            },
            model());
    }

    OpenTrial(const OpenTrial&) = delete;
    OpenTrial& operator=(const OpenTrial&) = delete;
    ~OpenTrial() {  // NOLINT(bugprone-exception-escape): the variant always has a value.
        std::visit([](auto& instance) { instance.observation.reset(); }, instance_);
        release_spare_memory();
    }

    bool rectangular() const { return job_.rectangular(); }

    const Vector& signal(Side side) const {
        return *std::visit([](const auto& instance) { return signal_of(instance); },
                           instance_)[side];
    }

    Matrix multiply(const StridedMap& in, bool transposed) {
        const Side from = transposed ? Side::row : Side::column;
        const Computing computing(threads_);
        if (in.rows() != signal(from).size() || !in.allFinite()) {
            throw InputError(
                fmt::format("Y multiplies vectors of {} finite numbers", signal(from).size()));
        }
        const std::scoped_lock lock(mutex_);
        const Index rows = signal(transposed ? Side::column : Side::row).size();
        make_room((rectangular() ? 1 : 2) * in.cols(), 8 * static_cast<double>(rows * in.cols()));
        Matrix out(rows, in.cols());
        constexpr Index block = 16;
        for (Index first = 0; first < in.cols(); first += block) {
            heed_interrupt();
            Matrix part = in.middleCols(first, std::min(block, in.cols() - first));
            guarded([&](auto& instance) {
                product_with(*instance.observation, from, part, out.middleCols(first, part.cols()));
            });
        }
        return out;
    }

    /// Runs the estimator of `given`, a job of the same instance.
    py::dict run(const KeywordJob& given) {
        TrialPlan plan = given.job.plan;
        plan.sampling = job_.plan.sampling;
        if (!plan.scripts.empty()) {
            throw InputError("run() takes a built-in estimator; call your own on `problem`");
        }
        if (plan.estimators.size() != 1) {
            throw InputError("run() takes one estimator; call it once for each");
        }
        Outcome outcome;
        {
            const Computing computing(threads_);
            const std::scoped_lock lock(mutex_);
            const Index n = job_.sizes[0];
            make_room(std::visit([&](const auto& noise) { return trial_products(noise, n, plan); },
                                 job_.noises[0]),
                      trial_bytes(job_.noises[0], n, plan), true);
            guarded([&]<class Drawn>(Drawn& instance) {
                using Model = std::conditional_t<std::is_same_v<Drawn, Instance>, SpikedModel,
                                                 RectangularModel>;
                outcome = outcome_on(std::get<Model>(model()), instance, plan);
            });
        }
        return py::dict("estimator"_a = method_info(plan.estimators[0]).name,
                        "status"_a = static_cast<int>(outcome.status),
                        "mean"_a = array_of(std::move(outcome.mean.row)),
                        "variance"_a = array_of(std::move(outcome.variance.row)),
                        "column_mean"_a = array_of(std::move(outcome.mean.column)),
                        "column_variance"_a = array_of(std::move(outcome.variance.column)),
                        "mse_by_iteration"_a = array_of(std::move(outcome.mse)));
    }

    /// As `Problem::answer`. `function` takes and gives an array, or is None.
    Vector answer(const std::string& question, Vector numbers, const py::object& function) {
        if (rectangular()) {
            throw InputError("a problem is a symmetric matrix, and this noise is rectangular");
        }
        const Computing computing(threads_);
        const std::scoped_lock lock(mutex_);
        if (!problem_) {
            problem_ = trial_problem(std::get<SpikedModel>(model()), std::get<Instance>(instance_),
                                     trial_, job_.plan);
        }
        make_room(problem_->basis_changes(question, numbers.size()),
                  16 * static_cast<double>(numbers.size()));
        Vector result;
        guarded([&](auto& /*instance*/) {
            result = problem_->answer(question, std::move(numbers), [&](const Vector& places) {
                const py::gil_scoped_acquire python;
                return Vector(vector_view(function(array_of(places))));
            });
        });
        return result;
    }

    /// The MSE, and the overlap on the row side.
    std::pair<double, double> quality(const ConstVectorRef& row,
                                      const ConstVectorRef& column) const {
        const Computing computing(threads_);
        if (const auto* instance = std::get_if<RectangularInstance>(&instance_)) {
            const RectangularScore result = score(instance->signal, {row, column});
            return {result.mse, result.overlap.row};
        }
        const Score result = score(signal(Side::row), row);
        return {result.mse, result.overlap};
    }

  private:
    struct Outcome {
        Sides<Vector> mean;
        Sides<Vector> variance;
        std::vector<double> mse;
        Status status = Status::moving;
    };

    AnyModel model() const {
        return make_model(job_.noises[0], job_.priors[0], job_.plan.column_prior, job_.snrs[0]);
    }

    template <class Model, class Drawn>
    Outcome outcome_on(const Model& model, Drawn& instance, const TrialPlan& plan) const {
        std::vector<double> mse;
        auto options = trial_options(model, instance, trial_, plan);
        options.keep_variances = true;
        options.on_iteration = [&](std::size_t /*place*/, int /*iteration*/, const auto& estimate) {
            mse.push_back(score(instance.signal, estimate).mse);
            heed_interrupt();
        };
        auto estimates = run_estimators(*instance.observation, told_model(model, plan),
                                        plan.estimators, options);
        if (mse.empty()) {
            mse.push_back(score(instance.signal, estimates[0].mean).mse);
        }
        return {both_of(std::move(estimates[0].mean)), both_of(std::move(estimates[0].variance)),
                std::move(mse), estimates[0].status};
    }

    /// Memory that runs out in the middle of a change of basis leaves half of it drawn.
    template <class Use>
    void guarded(const Use& use) {
        if (spoilt_) {
            throw std::runtime_error("this instance ran out of memory; sample another");
        }
        try {
            std::visit(use, instance_);
        } catch (const std::bad_alloc&) {
            spoilt_ = true;
            throw;
        }
    }

    /// Refuses so many more changes of basis on each side, and `bytes` besides, unless they fit.
    /// A lazy basis keeps two vectors for each, and copies half of them all when it grows.
    void make_room(Index changes, double bytes, bool bytes_include_changes = false) {
        double growth = 0;
        double copy = 0;
        if (job_.plan.sampling.basis == BasisKind::haar) {
            for (const Side side : std::span(both_sides).first(rectangular() ? 2 : 1)) {
                const Index size = signal(side).size();
                const Index kept = std::min(changes_, size);
                growth += 16 * static_cast<double>(size * std::min(changes, size - kept));
                copy = std::max(copy, 8 * static_cast<double>(size * kept));
            }
        }
        // Asking the system takes longer than a small product.
        constexpr double trusted_bytes = 1e7;
        const double more = bytes + (bytes_include_changes ? 0 : growth);
        if ((unchecked_bytes_ += more) > trusted_bytes) {
            // A limit on addresses also counts the room that a basis doubles into.
            const double reserved = process_memory_limit() ? 3 * copy + growth : 0;
            require_free_bytes(more + copy + reserved, "going on with this instance",
                               "it keeps every vector that Y has multiplied, so sample another, "
                               "lower n, or set basis=\"hadamard\"");
            unchecked_bytes_ = 0;
        }
        changes_ += changes;
    }

    Job job_;
    std::int64_t trial_;
    std::optional<int> threads_;
    std::variant<Instance, RectangularInstance> instance_;
    std::unique_ptr<Problem> problem_;
    std::recursive_mutex mutex_;  ///< A product changes a lazy basis.
    Index changes_ = 0;
    double unchecked_bytes_ = 0;
    bool spoilt_ = false;
};

template <Side side>
py::object signal_view(const py::object& trial) {
    return array_view(trial.cast<const OpenTrial&>().signal(side), trial);
}

}  // namespace

void bind_instance(py::module_& module) {
    py::class_<OpenTrial>(module, "Trial")
        .def(py::init<const KeywordJob&, std::int64_t, std::optional<int>>())
        .def_property_readonly("rectangular", &OpenTrial::rectangular)
        .def_property_readonly("signal", signal_view<Side::row>)
        .def_property_readonly("column_signal", signal_view<Side::column>)
        .def("multiply",
             [](OpenTrial& trial, const py::object& columns, bool transposed) {
                 return array_of(trial.multiply(matrix_view(columns), transposed));
             })
        .def("run", &OpenTrial::run)
        .def("answer",
             [](OpenTrial& trial, const std::string& question, const py::object& numbers,
                const py::object& function) {
                 return array_of(trial.answer(question, vector_view(numbers), function));
             })
        .def("quality",
             [](const OpenTrial& trial, const py::object& row, const py::object& column) {
                 return trial.quality(vector_view(row), vector_view(column));
             });
}

}  // namespace structpca
