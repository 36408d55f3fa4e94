#pragma once

#include "estimators/factors/factor_laws.hpp"

/// The linear half of an iteration on several factors. See docs/method/factors.md.
namespace structpca {

inline constexpr double least_field_precision = 1e-6;

/// What one side's denoiser tells the linear step: F, and its precision A. Empty F stands for 0.
struct FactorMessage {
    Matrix field;
    Matrix precision;
};

struct FactorSide {
    const SideLaw& law;
    const Matrix& top;
    const Vector& gains;
    FactorMessage message{Matrix(), Matrix::Zero(top.cols(), top.cols())};

    /// The linear step's result: M, and the mean covariance C of its rows.
    Matrix mean{};
    Matrix covariance{};

    double size() const { return static_cast<double>(top.rows()); }

    /// The diagonal of D: each factor's coordinate along its own singular vector.
    Vector top_coordinates() const { return (size() * law.overlap).cwiseSqrt(); }
};

/// (F6): the factors' Gaussian posterior, given Y and the messages.
void take_linear_step(Spectrum& spectrum, const Matrix& coupling, Sides<FactorSide>& sides);

/// H = factors S + noise whose rows have covariance S.
struct FactorField {
    Matrix values;
    Matrix precision;
};

/// (F7): what the linear step knows beyond this side's own message.
FactorField form_field(const FactorSide& side);

}  // namespace structpca
