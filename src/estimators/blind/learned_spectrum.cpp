#include "structpca/estimators/learned_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "estimators/blind/tuning.hpp"
#include "spectrum/stieltjes.hpp"
#include "structpca/estimators/detection.hpp"

namespace structpca {
namespace {

/// (B3).
void measure_spike(LearnedSpectrum& spectrum, Index outliers) {
    const Index n = spectrum.values.size();
    const Eigen::ArrayXd distances = spectrum.values[0] - spectrum.values.array();
    const Eigen::ArrayXd resolvent =
        distances.tail(n - outliers).max(std::numeric_limits<double>::epsilon()).inverse();
    const double stieltjes = resolvent.mean();
    spectrum.snr = 1 / stieltjes;

    // Another spike takes a share of the eigenvector too, at most as much as this one keeps.
    const Eigen::ArrayXd rivals =
        static_cast<double>(n) * distances.segment(1, outliers - 1).square();
    const double spread = (resolvent - stieltjes).square().mean() +
                          rivals.max(spectrum.snr * spectrum.snr).inverse().sum();
    spectrum.overlap = stieltjes * stieltjes / (stieltjes * stieltjes + spread);
    spectrum.miss = spread / (stieltjes * stieltjes + spread);
}

/// How many values phi has.
Index phi_size(const LearnedSpectrum& spectrum) {
    if (spectrum.values.size() < 2) {
        throw std::invalid_argument("phi needs a spectrum of at least two eigenvalues");
    }
    return spectrum.values.size() - 1;
}

/// The sum rule of (B4).
Vector scaled_to_miss(Vector phi, const LearnedSpectrum& spectrum) {
    phi = phi.cwiseMax(1e-6);
    const auto n = static_cast<double>(spectrum.values.size());
    return phi * (phi.cwiseInverse().sum() / (n * spectrum.miss));
}

}  // namespace

LearnedSpectrum learn_spectrum(const Vector& eigenvalues, Index outliers) {
    const Index n = eigenvalues.size();
    if (outliers < 0 || outliers >= n) {
        throw std::invalid_argument(
            "the outliers must number from 0 to one less than the eigenvalues");
    }
    const double largest = eigenvalues.cwiseAbs().maxCoeff();
    const double unit = largest > 0 ? largest : 1;
    const Vector values = eigenvalues / unit;
    const Index low =
        std::min(test_for_spike(-values.reverse(), blind_tuning::low_outlier_level).outliers,
                 n - outliers - 1);
    const auto bulk = values.segment(outliers, n - outliers - low).array();
    const double mean = bulk.mean();
    const double sd =
        std::max(std::sqrt((bulk - mean).square().mean()), std::numeric_limits<double>::epsilon());

    LearnedSpectrum spectrum;
    spectrum.noise_mean = mean * unit;
    spectrum.noise_sd = std::max(sd * unit, std::numeric_limits<double>::min());
    spectrum.values = (values.array() - mean) / sd;
    spectrum.bulk = (bulk - mean) / sd;
    if (outliers > 0) {
        measure_spike(spectrum, outliers);
    }
    return spectrum;
}

/// (B4).
Vector empirical_phi(const LearnedSpectrum& spectrum) {
    const Index count = phi_size(spectrum);
    const double width = 1 / std::sqrt(static_cast<double>(count));
    const double scale = spectrum.snr / static_cast<double>(count);
    const Eigen::VectorXcd sums = stieltjes_sums({spectrum.values.tail(count), Vector::Ones(count)},
                                                 Vector::Constant(count, width));
    Vector phi(count);
    for (Index i = 0; i < count; ++i) {
        phi[i] = std::pow(1 - scale * sums[i].real(), 2) + std::pow(scale * sums[i].imag(), 2);
    }
    return scaled_to_miss(phi, spectrum);
}

Vector phi_of_law(const LearnedSpectrum& spectrum, const NoiseLaw& noise) {
    Vector phi = spectrum.values.tail(phi_size(spectrum));
    for (double& value : phi) {
        value = noise.phi(spectrum.snr, std::clamp(value, noise.lower_edge(), noise.upper_edge()));
    }
    return scaled_to_miss(phi, spectrum);
}

}  // namespace structpca
