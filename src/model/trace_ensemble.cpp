#include "structpca/model/trace_ensemble.hpp"

#include <fmt/core.h>
#include <lapacke.h>

#include <stdexcept>

#include "trace_ensemble_chain.hpp"

namespace structpca {

std::vector<double> draw_trace_spectrum(const NoiseLaw& noise, std::int64_t n,
                                        RandomStream& random) {
    if (!noise.degree()) {
        throw std::invalid_argument(fmt::format(
            "spectrum = trace needs a polynomial potential, and {} has none", noise.label()));
    }
    if (n < 1) {
        return {};
    }
    TraceChain chain(noise, static_cast<std::size_t>(n));
    for (int sweep = 0; sweep < chain.sweeps_needed(); ++sweep) {
        chain.sweep(random, 2 * sweep < chain.sweeps_needed());
    }

    Tridiagonal matrix = chain.matrix();
    if (LAPACKE_dsterf(static_cast<lapack_int>(n), matrix.diagonal.data(),
                       matrix.coupling.data()) != 0) {
        throw std::runtime_error("LAPACK could not diagonalise the trace ensemble's matrix");
    }
    for (double& eigenvalue : matrix.diagonal) {
        eigenvalue += noise.slope_series().center;
    }
    return std::move(matrix.diagonal);
}

}  // namespace structpca
