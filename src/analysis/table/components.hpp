#pragma once

#include "estimators/factors/guard.hpp"
#include "structpca/analysis/table_pca.hpp"
#include "table/table_operator.hpp"

/// From the factors of the table that was iterated on, to the components in the user's units.
namespace structpca {

/// k components of one prepared table, each on a scale of its own.
struct TableComponents {
    Sides<Matrix> vectors;
    Matrix row_variances;  ///< The mean squared error of each entry of `vectors.row`.
    Vector reliability;
    Vector pca_reliability;

    /// Takes a row of that table to its entries of `vectors.row`. It has no means and scales.
    TableProjection projection;
};

/// The first singular vectors, with nothing known of their errors.
TableComponents singular_components(Spectrum& svd, Index rank);

/// Replaces the leading components by the candidate's, and takes the others for noise. With
/// `linear`, new rows are placed without the prior.
void adopt_candidate(const Factors& factors, Candidate candidate, bool linear,
                     TableComponents& components);

/// Fills in the scores and all that goes with them, in the units of `result.pca_scores`.
void report_components(TableComponents components, const TableOperator& table, TablePca& result);

/// The same for the components of an equalised table, with these singular values. Those that were
/// detected are turned to their principal axes in the units of `table`.
void report_equalised(TableComponents components, const Vector& singular_values,
                      const TableOperator& even, const TableOperator& table, TablePca& result);

}  // namespace structpca
