#pragma once

#include "spectrum/spectrum.hpp"
#include "structpca/estimators/learned_spectrum.hpp"

/// What the singular values of Y = sum_c theta_c u_c v_c^T / sqrt(n p) + W say about its K leading
/// components. The bulk is the singular values after those K. See docs/method/factors.md.
namespace structpca {

/// How many components are modelled beyond those reported.
inline constexpr Index spare_components = 4;

/// The Gaussian law of one side's factor, given Y, in that side's singular coordinates.
struct SideLaw {
    Vector overlap;    ///< omega: K squared cosines between a singular vector and its factor.
    Matrix precision;  ///< Phi_uu, Phi_vv or phi: bulk x K.

    /// Phi_0, the K precisions along the directions that Y annihilates, and how many those are.
    Vector null_precision;
    double null_directions = 0;
};

/// A symmetric matrix has the rows' law alone.
struct FactorLaws {
    Sides<SideLaw> side;
    Vector strength{};  ///< theta, in the units of the singular values.
    Matrix coupling{};  ///< Phi_uv: bulk x K.
    Side short_side = Side::row;
};

/// From the first K eigenvalues of Y Y^T and the positive ones after them. The long side has
/// p = `long_size` dimensions. Throws std::invalid_argument unless the bulk has two values.
FactorLaws learn_factor_laws(const Vector& leading, Bulk bulk, Side short_side, double long_size);

/// The law of the first `modelled` eigenvectors of a symmetric Y = signal + noise. Each is measured
/// against the bulk as if it were alone, (B3) and (B4), and `spectra` gains what that gave.
SideLaw learn_additive_law(const Vector& eigenvalues, Index modelled,
                           std::vector<LearnedSpectrum>& spectra);

/// The rows' law when the columns send no message: Phi_uu - Phi_uv^2 / Phi_vv.
SideLaw marginal_law(const FactorLaws& laws);

}  // namespace structpca
