#include "analysis/matrix/doubts.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "analysis/matrix/options.hpp"
#include "analysis/matrix/tuning.hpp"
#include "estimators/blind/blind_oamp.hpp"

namespace structpca {
namespace {

/// The first few rows on which a vector is large.
std::string name_large_rows(const Vector& vector, const RowNamer& name) {
    constexpr Index most = 5;
    const Index count = std::max<Index>(std::lround(large_entries(vector)), 1);
    Vector sizes = vector.cwiseAbs();
    const double least = sizes.maxCoeff() / 4;
    std::vector<std::string> names;
    for (Index row = 0;
         std::ssize(names) < std::min(count, most) && sizes.maxCoeff(&row) > least;) {
        names.push_back(name(row));
        sizes[row] = 0;
    }
    return fmt::format("row{} {}{}", names.size() > 1 ? "s" : "", fmt::join(names, ", "),
                       std::ssize(names) == most && count > most ? " and others" : "");
}

}  // namespace

void doubt_additive_prediction(const ModelChoice& likely, const Vector& eigenvalues,
                               const CovarianceShape& shape, MatrixFindings& findings) {
    if (findings.spikes == 0) {
        return;
    }
    if (likely.model == MatrixModel::covariance && !findings.bottom && shape.definite &&
        shape.rank >= matrix_tuning::fewest_samples) {
        const double cautious = covariance_pca_mse(eigenvalues, shape);
        findings.predicted_mses[0] = std::max(findings.predicted_mses[0], cautious);
        findings.pca_predicted_mses[0] = std::max(findings.pca_predicted_mses[0], cautious);
        add_doubt(findings, MatrixCaveat::may_be_additive,
                  "the matrix could be a sample covariance, so the predicted error is PCA's under "
                  "that model");
    } else {
        withhold_prediction(fmt::format("the matrix suits the {} model, as {}",
                                        model_name(likely.model), likely.reason),
                            findings, MatrixCaveat::may_be_additive);
    }
}

void doubt_lowest_eigenvector(MatrixSpectrum& matrix, const RowNamer& name,
                              MatrixFindings& findings) {
    const Vector lowest = matrix.low_outlier();
    const Index n = lowest.size();
    if (n > 0 && (sits_on_few_rows(lowest) ||
                  large_entries(lowest) < matrix_tuning::faulty_share * static_cast<double>(n))) {
        add_doubt(findings, MatrixCaveat::few_rows,
                  "the outlier at the other end of the spectrum sits on a handful of rows; "
                  "check {} for faulty entries",
                  name_large_rows(lowest, name));
        withhold_prediction("a few entries outweigh the noise", findings);
    }
}

void add_general_doubts(Index rows, const RowNamer& name, MatrixFindings& findings) {
    if (findings.spikes == 0) {
        return;
    }
    if (rows < matrix_tuning::fewest_rows) {
        withhold_prediction(fmt::format("{} rows are too few: predictions hold from about {}", rows,
                                        matrix_tuning::fewest_rows),
                            findings);
    }
    for (Index spike = 0; spike < findings.spikes; ++spike) {
        if (sits_on_few_rows(findings.pcas.col(spike))) {
            withhold_spike(spike, findings);
            add_doubt(
                findings, MatrixCaveat::few_rows,
                "spike {} sits on a handful of rows, so it is PCA's, with no predicted error; "
                "check {} for faulty entries or duplicates",
                spike + 1, name_large_rows(findings.pcas.col(spike), name));
        }
    }
    if (std::pow(findings.pcas.col(0).mean(), 2) > 0.9 * findings.estimate.spectrum.overlap) {
        add_doubt(
            findings, MatrixCaveat::constant_spike,
            "the spike is nearly constant, so it may only be the mean of the entries; to look "
            "beyond it, subtract the row and column means");
    }
}

}  // namespace structpca
