#pragma once

#include <algorithm>
#include <cmath>

namespace structpca {

/// The tuned constants of OAMP, symmetric and rectangular. bench_oamp_constants varies each.
struct OampTuning {
    /// The filter's series ends where its terms fall under this share of its largest value, which
    /// moves an MSE far less than sampling does.
    double series_tolerance = 1e-7;

    /// At the threshold the series would never end. Even near it, far fewer terms give the same
    /// MSE.
    int most_series_terms = 2048;

    /// The error that the Lanczos method may leave in a field, as a share of the field's own noise.
    double lanczos_error = 1e-2;

    /// Where its steps run out, a run with a greater share than this is not called converged.
    /// This one adds under a tenth to the variance of the field's noise.
    double tolerated_lanczos_error = 0.3;

    /// How many standard errors above its measured quality a message is still believed. With fewer,
    /// sound runs are held back a little; with more, runs near the threshold grow overconfident.
    double credited_errors = 1;

    /// That error as a share of the whole field, whose norm is sqrt(1 + s) times its noise's.
    double lanczos_tolerance(double strength) const {
        return lanczos_error / std::sqrt(1 + strength);
    }

    /// Whether a field with this error, as a share of the whole, can still be trusted.
    bool resolves(double error, double strength) const {
        return error * std::sqrt(1 + strength) <= tolerated_lanczos_error;
    }

    /// (O6): the greatest squared cosine with the signal to credit a message with. `cosine` is its
    /// cosine with a witness of `size` entries, whose own squared cosine is `overlap` = 1 - `miss`.
    double credited_quality(double cosine, double overlap, double miss, double size) const {
        const double error = credited_errors * std::sqrt(miss / size);
        return std::pow(std::max(cosine + error, 0.0), 2) / overlap;
    }
};

}  // namespace structpca
