#include "analysis/table/placing/row_fields.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"
#include "table/holes.hpp"

namespace structpca {
namespace {

/// A row with less than this share of a component is not scaled up any further.
constexpr double least_coverage = 1e-3;

/// The fit's noise counts as so many of a row's own residuals.
constexpr double borrowed_residuals = 5;

Matrix rows_at(const Matrix& values, const std::vector<Index>& places) {
    return values(places, Eigen::seqN(0, values.cols()));
}

/// The table less the fit's offsets where it has values, and still 0 elsewhere.
TableOperator less_offsets(const TableOperator& table, const Vector& offsets) {
    const Transformed values = centred(table.values(), offsets);
    return table.with(filled(values, values.from_stored_columns(values.centre)));
}

}  // namespace

Index modelled_fields(const TableProjection& fit) {
    constexpr Index most_without_prior = 16;
    return fit.prior_weights.size() > 0 ? fit.prior_means.rows()
                                        : std::min(fit.weights.cols(), most_without_prior);
}

std::pair<Matrix, Vector> even_weights(const TableProjection& fit) {
    Matrix weights = fit.weights;
    if (const Vector& own = fit.column_weight; own.size() > 0) {
        weights = Vector((own.array() > 0).select(own.cwiseInverse(), 0)).asDiagonal() * weights;
    }
    Vector norms = weights.colwise().norm();
    norms = (norms.array() > 0).select(norms, 1);
    return {weights * norms.cwiseInverse().asDiagonal(), norms};
}

RowFields row_fields(const TableOperator& given, const TableProjection& fit,
                     const std::vector<Index>& columns, bool has_holes, bool with_errors) {
    const TableOperator table =
        fit.column_offset.size() > 0 ? less_offsets(given, fit.column_offset(columns)) : given;
    const Index count = fit.weights.cols();
    const Index size = modelled_fields(fit);
    Matrix weights(table.cols(), count + fit.sketch_weights.cols());
    weights.leftCols(count) = rows_at(fit.weights, columns);
    if (fit.sketch_weights.size() > 0) {
        weights.rightCols(fit.sketch_weights.cols()) = rows_at(fit.sketch_weights, columns);
    }
    const Matrix sums = table.times(Side::row, weights);
    RowFields rows{sums.leftCols(count), sums.rightCols(sums.cols() - count),
                   Vector::Ones(table.rows())};

    // The share of each component that a row has, and then its count of values.
    const auto [even, norms] = even_weights(fit);
    const Vector column_weights = fit.column_weight.size() > 0 ? Vector(fit.column_weight(columns))
                                                               : Vector::Ones(table.cols());
    Matrix shares(table.cols(), count + 1);
    shares << rows_at(even, columns).cwiseAbs2(),
        (column_weights.array() > 0).cast<double>().matrix();
    Matrix covered = shares.colwise().sum().replicate(table.rows(), 1);
    if (has_holes) {
        covered -= table.times(Side::row, shares, Entries::missing);
    }
    if (const double used = even.squaredNorm(); used > 0) {
        rows.coverage = (covered.leftCols(count).rowwise().sum() / used).cwiseMax(0).cwiseMin(1);
    }
    Matrix inflation = covered.leftCols(count).cwiseMax(least_coverage).cwiseInverse();
    rows.fields.rightCols(count - size).array() *= inflation.rightCols(count - size).array();
    inflation.leftCols(size).setZero();
    const bool unshrunk = with_errors && fit.to_unshrunk.size() > 0;
    if (unshrunk) {
        rows.variances = product(inflation, fit.to_unshrunk.topRows(count).cwiseAbs2());
    }

    // Least squares, in a basis of the modelled weights that is orthonormal over all the columns.
    const Matrix gram = product(even.leftCols(size).transpose(), even.leftCols(size));
    const Matrix whitening = raised_power(gram, 1e-6, -0.5);
    const Matrix whole = product(even.leftCols(size), whitening);
    const Matrix basis = rows_at(whole, columns);
    const Matrix absent = product(whole.transpose(), whole) - product(basis.transpose(), basis);
    const Matrix along = product(rows.fields.leftCols(size),
                                 norms.head(size).cwiseInverse().asDiagonal() * whitening);
    Matrix added = Matrix::Zero(table.rows(), size);
    const auto solve = [&](Index first, Matrix& lacking) {
        lacking.colwise() += absent.reshaped();
        lacking =
            (-(1 - least_coverage) * lacking).colwise() + Matrix::Identity(size, size).reshaped();
        invert_each(lacking, size);
        // Without holes, one matrix serves all the rows.
        const Index each = has_holes ? 1 : table.rows();
        for (Index i = 0; i < lacking.cols(); ++i) {
            Eigen::Map<Matrix> inverse(lacking.col(i).data(), size, size);
            if (unshrunk) {
                const auto map = fit.to_unshrunk.topRows(size);
                rows.variances.middleRows(first + i, each).rowwise() +=
                    product(inverse, map).cwiseProduct(map).colwise().sum().eval();
            }
            inverse.diagonal().array() -= 1;
            add_product(added.middleRows(first + i, each), along.middleRows(first + i, each),
                        inverse);
        }
    };
    if (has_holes) {
        for_each_missing_square(table, Side::row, basis, solve);
    } else {
        Matrix none = Matrix::Zero(size * size, 1);
        solve(0, none);
    }
    if (has_holes || !absent.isZero(1e-12)) {
        add_product(rows.fields.leftCols(size), added,
                    raised_power(gram, 1e-6, 0.5) * norms.head(size).asDiagonal());
    }

    rows.noise.setOnes(table.rows());
    if (with_errors && fit.noise_variance.size() > 0) {
        const Vector residuals =
            table.times(Side::row, column_weights.cwiseAbs2(), Entries::squares) -
            along.cwiseProduct(along + added).rowwise().sum();
        rows.noise =
            (residuals.array().max(0) / fit.noise_variance[0] + borrowed_residuals) /
            ((covered.col(count).array() - static_cast<double>(size)).max(0) + borrowed_residuals);
    }
    rows.variances = unshrunk ? Matrix(rows.noise.asDiagonal() * rows.variances) : Matrix();
    return rows;
}

}  // namespace structpca
