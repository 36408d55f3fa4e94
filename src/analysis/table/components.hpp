#pragma once

#include "analysis/table/evening/even_table.hpp"
#include "estimators/factors/guard.hpp"

/// From the factors of an even table to the components in the user's units. Arrays over columns
/// have those of the prepared table.
namespace structpca {

/// Fills in PCA's scores and loadings, for `result.rank` components.
void report_plain_pca(Spectrum& plain, TablePca& result);

/// Fills in all the other components' arrays from the even table's singular vectors. The first
/// `real` count as signal, of unknown reliability, and the rest as noise.
void report_singular_components(const EvenTable& even, Index real, TablePca& result);

/// Then replaces the first `count` components by the candidate's.
void adopt_candidate(const EvenTable& even, const Factors& factors, Candidate candidate,
                     Index count, Index real, TablePca& result);

/// Then centres the scores and gives them the sizes of the singular values.
void finish_components(TablePca& result);

/// Weighing the rows by their noise turns the components into each other. This turns the first
/// `real` back to their principal axes with every row counting alike.
void turn_to_principal_axes(const EvenTable& even, const Vector& row_variances, Index real,
                            TablePca& result);

/// Keeps the first `rank` components, and gives each the sign of PCA's.
void keep_components(Index rank, TablePca& result);

}  // namespace structpca
