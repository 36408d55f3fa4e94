#pragma once

#include "structpca/analysis/table_pca.hpp"
#include "table/table_operator.hpp"

namespace structpca {

/// What a fit's columns say of some rows.
struct RowFields {
    Matrix fields;    ///< Without bias, whichever values a row lacks: (F16).
    Matrix sketches;  ///< Empty if the fit has no weights for them.
    Vector coverage;

    Vector noise{};      ///< Each row's variance, over the fit's `noise_variance`.
    Matrix variances{};  ///< Of its unshrunk scores, if the fit has those.
};

/// `table` is prepared as the fit's was, and `columns` are the fitted ones that it has. The last
/// two members are filled in only `with_errors`.
RowFields row_fields(const TableOperator& given, const TableProjection& fit,
                     const std::vector<Index>& columns, bool has_holes, bool with_errors);

/// How many of a fit's first fields model its rows. The rest may be noise.
Index modelled_fields(const TableProjection& fit);

/// The fit's weights for its columns once their noise is even, each of unit norm or 0, and the
/// norms.
std::pair<Matrix, Vector> even_weights(const TableProjection& fit);

}  // namespace structpca
