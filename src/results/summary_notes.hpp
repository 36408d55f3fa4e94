#pragma once

#include <map>
#include <set>
#include <string>

#include "results/summary.hpp"

namespace structpca {

/// What a reader of a summary should be told besides its figures. The job must outlive this.
class SummaryNotes {
  public:
    explicit SummaryNotes(const Job& job) : job_(job) {}

    /// Takes the lines of one point into account.
    void add(std::span<const SummaryLine> point);

    std::vector<std::string> texts() const;

  private:
    /// What the prediction says where an estimator collapsed.
    enum class Forecast { fading, collapse, no_collapse, none };

    struct Collapses {
        std::int64_t trials = 0;
        std::set<double> snrs;
        std::set<Method> fellows;  ///< The estimators that collapsed at any of those points.
    };

    Forecast forecast_of(const SummaryLine& line) const;
    std::string collapse_text(Method method, Forecast forecast, const Collapses& found) const;

    const Job& job_;
    std::map<std::pair<Method, Forecast>, Collapses> collapses_;
    std::int64_t far_ = 0;
    std::int64_t failed_ = 0;
    bool below_mmse_ = false;
    bool near_rounding_ = false;
    bool no_outlier_ = false;
    bool spectrum_matters_ = false;
};

}  // namespace structpca
