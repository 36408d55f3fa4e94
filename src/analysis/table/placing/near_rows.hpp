#pragma once

#include "structpca/analysis/table_pca.hpp"

/// A fitted row's own noise is part of the weights, so that it would be placed too far out. It is
/// known again, also when it has changed a little, by a sketch of that noise: (F17).
namespace structpca {

/// Sets `sketch_weights`, unless the fit's noise is unknown.
void draw_sketch_weights(TableProjection& fit);

struct NearRow {
    Index row;
    Index fitted;
    double weight;  ///< 1 for a row that is nearly the fitted one, falling to 0.
    bool same;      ///< Up to rounding.
};

/// The rows whose noise is near that of a fitted row.
std::vector<NearRow> find_near_rows(const TableProjection& fit, const Matrix& sketches,
                                    const Matrix& fields);

/// For a fit without sketches: the rows whose plain projection is a fitted row's PCA score.
std::vector<NearRow> find_same_rows(const Matrix& pca_scores, const Matrix& plain);

}  // namespace structpca
