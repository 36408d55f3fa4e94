#pragma once

#include <string_view>

#include "estimators/oamp/functions_of_y.hpp"
#include "job/trial_plan.hpp"
#include "structpca/estimators/estimate.hpp"

namespace structpca {

/// What an estimator in Python may ask about a trial. It holds no signal. The questions and their
/// numbers are those of src/python/structpca/compute/problem.py.
class Problem {
  public:
    /// The observation must outlive this.
    Problem(Observation& observation, SpikedModel told, RunOptions options, std::uint64_t seed);

    Index size() const { return observation_.size(); }

    /// `function` serves the question `apply`, and may itself ask others. Throws
    /// std::invalid_argument for numbers that do not fit the question.
    Vector answer(std::string_view question, Vector numbers, const ManyValues& function);

    /// How many changes of basis an answer takes.
    Index basis_changes(std::string_view question, Index numbers) const;

  private:
    Vector facts() const;
    Vector top();
    Vector multiply(Vector columns);
    Vector apply(Vector vector, const ManyValues& function);
    Vector denoise(const Vector& numbers) const;

    Observation& observation_;
    SpikedModel told_;
    RunOptions options_;
    std::uint64_t seed_;
    double working_snr_;
    FunctionsOfY functions_;
};

enum class ScriptEnd { returned, yielded, failed };

/// Takes an estimate, and says whether another is wanted.
using EstimateTaker = std::function<bool(const Vector&)>;

/// Runs a script's function on the problem.
using ScriptRunner = std::function<ScriptEnd(const Script&, Problem&, const EstimateTaker&)>;

}  // namespace structpca
