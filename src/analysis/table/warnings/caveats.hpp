#pragma once

#include "analysis/table/evening/uneven_noise.hpp"
#include "analysis/table/standardise.hpp"

/// What a user should know before trusting a table's components.
namespace structpca {

struct NoiseFindings {
    bool capped = false;                     ///< The rank rule's.
    std::optional<Sides<Vector>> variances;  ///< Where the noise is uneven.
    bool holes_weighed = false;              ///< Or else they were filled with means.
    bool converged = true;
};

/// Adds the warnings on the table's values, and on what was filled or dropped.
void warn_of_input(const StandardTable& standard, const TablePcaOptions& options,
                   const NoiseFindings& noise, TablePca& result);

/// Adds the warnings on a finished result.
void warn_of_findings(const StandardTable& standard, const NoiseFindings& noise, TablePca& result);

/// Whether every fitted row counted alike. A row that was only placed has a gain of NaN.
bool rows_count_alike(const TablePca& result);

/// If a table that is taken for counts looks like their logarithms.
std::optional<Warning> warning_of_logarithms(const TableOperator& counts);

}  // namespace structpca
