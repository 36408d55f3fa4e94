#pragma once

#include "structpca/estimators/learned_spectrum.hpp"
#include "structpca/model/noise_law.hpp"

namespace structpca {

/// How well a law describes the bulk of a spectrum.
enum class LawFit {
    good,
    rough,  ///< The skewness or the kurtosis is off, which costs some accuracy.
    bad,    ///< The Kolmogorov distance is well beyond what sampling explains.
};

LawFit assess_law(const LearnedSpectrum& spectrum, const NoiseLaw& noise);

/// The highest degree of V' that the bulk's moments are trusted to determine.
inline constexpr int highest_learned_degree = 11;

/// The law whose V' solves E[V'(D) D^j] = sum_(a+b=j-1) m_a m_b for j = 0 ... degree, with m_a the
/// bulk's moments. `degree` is odd. Where that V does not hold the eigenvalues on one interval, its
/// last coefficient is raised until it does, in place of the last equation. Failing that, the
/// degree is lowered; at 1 the law is Wigner's.
NoiseLaw learn_potential(const LearnedSpectrum& spectrum, int degree);

}  // namespace structpca
