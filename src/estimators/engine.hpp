#pragma once

#include <memory>
#include <span>
#include <vector>

#include "estimators/recursion.hpp"

namespace structpca {

/// What a trial holds and does if no estimator stops early. It starts at the cost of the draws.
struct Workload {
    double basis_products = 2;  ///< Changes of basis: the signal's and the eigenvector's first.
    double vectors = 8;         ///< Of N entries, outside the basis.
    double remembered = 0;      ///< Likewise, but in the precision that the run asks for.
    double passes = 50;         ///< Over such a vector, outside the basis.
    double matrix_products = 30;
    double ledger_entries = 0;
    double ledger_operations = 0;
    bool diagonalises = false;
};

/// All that the project knows of one kind of estimator. It is defined beside the algorithm, and
/// has either `recursion` or `at_once`.
struct EngineCode {
    /// Starts an iterative method. The first two arguments outlive the result.
    std::unique_ptr<Recursion> (*recursion)(const Observation&, const Opening&, AmpVariant,
                                            const Schedule&) = nullptr;

    /// Runs any other. It also gets the top eigenvector, in the signal's coordinates.
    Estimate (*at_once)(Observation&, const SpikedModel&, const Vector&) = nullptr;

    /// Adds what it holds and does, beyond its estimate and its iterations' changes of basis.
    void (*add_cost)(Workload&, const NoiseLaw&, AmpVariant, const Schedule&) = nullptr;

    /// Its state evolution, if it has one, and the seconds that takes per squared iteration count.
    std::vector<double> (*evolution)(const SpikedModel&, AmpVariant, const Schedule&) = nullptr;
    double evolution_seconds = 0;
};

extern const EngineCode pca_engine;
extern const EngineCode amp_engine;
extern const EngineCode oamp_engine;

/// `run_estimators`, for any methods.
std::vector<Estimate> run_in_lockstep(Observation& observation, const SpikedModel& model,
                                      std::span<const MethodInfo> list, const RunOptions& options);

}  // namespace structpca
