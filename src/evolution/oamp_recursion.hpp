#pragma once

#include "structpca/model/noise_law.hpp"

namespace structpca {

/// Under this advantage, a denoiser is linear up to rounding, and its message holds nothing.
inline constexpr double least_kappa = 1e-12;

/// What a denoiser hands to the linear step: its error chi and its advantage kappa. Only
/// their ratio r = kappa / chi, the message's precision, matters; r itself may overflow.
struct Belief {
    double chi = 1;
    double kappa = 0;
};

/// phi(D) for D drawn from the noise's law, on nodes that crowd towards the upper edge, where
/// 1 / phi is nearly singular close to the threshold.
Quadrature phi_quadrature(const NoiseLaw& noise, double snr);

/// The same for several snrs, and a law with a series. Each node has a value for each snr.
Quadrature joint_phi_quadrature(const NoiseLaw& noise, std::span<const double> snrs);

/// OAMP's scalar step: E[(phi - 1) / (chi phi + kappa)] / E[1 / (chi phi + kappa)], the strength of
/// the next field, (O3) in docs/method/oamp.md. `phi` holds values of phi as its nodes.
double oamp_strength(const Quadrature& phi, double chi, double kappa);

}  // namespace structpca
