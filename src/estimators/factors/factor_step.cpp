#include "estimators/factors/factor_step.hpp"

#include "numerics/matrix_product.hpp"
#include "numerics/small_matrices.hpp"

namespace structpca {
namespace {

/// Keeps the inverse of a covariance that is 0 up to rounding finite.
constexpr double least_factor_variance = 1e-13;

}  // namespace

void take_linear_step(Spectrum& spectrum, const Matrix& coupling, Sides<FactorSide>& sides) {
    const Index components = sides.row.top.cols();
    const Index size = components * std::ssize(spectrum.sides());
    const auto block_of = [components](auto&& matrix, Side side) {
        const Index offset = side == Side::row ? 0 : components;
        return matrix.block(offset, offset, components, components);
    };
    BulkFunction covariance;
    covariance.on_bulk = [&](Index first, Index count) {
        Matrix matrices = Matrix::Zero(size * size, count);
        for (Index i = 0; i < count; ++i) {
            Eigen::Map<Matrix> precision(matrices.col(i).data(), size, size);
            for (const Side side : spectrum.sides()) {
                auto block = block_of(precision, side);
                block = sides[side].message.precision;
                block.diagonal() += sides[side].law.precision.row(first + i).transpose();
            }
            for (Index c = 0; c < coupling.cols(); ++c) {
                precision(components + c, c) = coupling(first + i, c);
            }
        }
        invert_each(matrices, size);
        return matrices;
    };
    for (const Side side : spectrum.sides()) {
        Matrix& at_zero = covariance.at_zero[side];
        at_zero.setZero(components, components);
        if (const SideLaw& law = sides[side].law; law.null_directions > 0) {
            at_zero.diagonal() = law.null_precision;
            at_zero = raised_power(at_zero + sides[side].message.precision, 0, -1);
        }
    }
    const AppliedFunction applied = spectrum.apply(
        components, covariance, {sides.row.message.field, sides.column.message.field});
    for (const Side side : spectrum.sides()) {
        FactorSide& own = sides[side];
        const double nulls = own.law.null_directions;
        own.covariance = (block_of(applied.sum, side) + nulls * covariance.at_zero[side]) /
                         (static_cast<double>(spectrum.count() - components) + nulls);
        own.mean = own.top * own.top_coordinates().asDiagonal();
        if (applied.blocks[side].size() > 0) {
            own.mean += applied.blocks[side];
        }
    }
}

FactorField form_field(const FactorSide& side) {
    const Matrix identity = Matrix::Identity(side.covariance.rows(), side.covariance.cols());
    const Matrix total = raised_power(side.covariance, least_factor_variance, -1);
    FactorField field{
        product(side.mean, total),
        raised_power(total - side.message.precision - identity, least_field_precision, 1)};
    if (side.message.field.size() > 0) {
        field.values -= side.message.field;
    }
    Matrix correction = side.top_coordinates().asDiagonal() * (field.precision + identity);
    add_product(correction, side.top.transpose(), field.values, -1);
    add_product(field.values, side.top, correction);
    return field;
}

}  // namespace structpca
