#include <cmath>
#include <numeric>

#include "planted_table.hpp"
#include "spectrum/dense_route.hpp"
#include "spectrum/krylov_route.hpp"
#include "spectrum/spike_count.hpp"
#include "spectrum/stieltjes.hpp"
#include "testing.hpp"

namespace structpca {
namespace {

struct HeldMatrix final : BlockOperator {
    explicit HeldMatrix(const Matrix& given) : values{given, given.transpose()} {}

    Index size(Side side) const override { return values[side].rows(); }
    Matrix times(Side side, const Matrix& block) const override { return values[side] * block; }
    Matrix gram_times(Side side, Matrix block, Index masked_from,
                      const Vector& mask) const override {
        const Matrix part = mask.size() > 0 ? values.row * mask.asDiagonal() : values.row;
        const Matrix masked =
            side == Side::row ? Matrix(part * part.transpose()) : Matrix(part.transpose() * part);
        Matrix result = gram(side, {}) * block;
        result.rightCols(block.cols() - masked_from) =
            masked * block.rightCols(block.cols() - masked_from);
        return result;
    }
    Matrix gram(Side side, const Stage& /*stage*/) const override {
        return values[side] * values[opposite(side)];
    }

    Sides<Matrix> values;
};

/// The edge that (F2) describes, of unit 1, under so many spikes 10 units over it.
Vector ideal_edge(Index size, Index spikes) {
    Vector values = Vector::Constant(size, 1010);
    for (Index j = spikes; j < size; ++j) {
        values[j] = 1000 - std::pow(static_cast<double>(j - spikes) + 0.5, 2.0 / 3);
    }
    return values;
}

}  // namespace

TEST_CASE("products alone give the spikes, and the moments of the bulk", "[spectrum]") {
    const Index spikes = GENERATE(0, 3, 35);
    Vector values = Vector::LinSpaced(1500, 0, 1).array().pow(2.0 / 3) * -2 + 3;
    values.head(spikes).setLinSpaced(6, 4);
    const auto spectrum = symmetric_krylov_spectrum(
        values.size(), [&](const Matrix& block) { return Matrix(values.asDiagonal() * block); },
        {0, RandomStream(1), {}, {}});
    CHECK(spectrum->converged());
    REQUIRE(spectrum->spikes().rank == spikes);
    CHECK(spectrum->eigenvalues().head(spikes).isApprox(values.head(spikes), 1e-6));
    const Bulk bulk = spectrum->bulk(spikes);
    for (const double power : {0.0, 1.0, 2.0}) {
        const double exact = values.tail(values.size() - spikes).array().pow(power).sum();
        CHECK(std::abs(bulk.weights.dot(bulk.values.array().pow(power).matrix()) / exact - 1) <
              0.01);
    }
}

TEST_CASE("a table's spectrum applies a function of its singular values", "[spectrum]") {
    RandomStream random(1);
    const Index rows = GENERATE(30, 80);
    Matrix y = normal_matrix(rows, 50, random);
    y.rowwise() -= y.colwise().mean().eval();
    const HeldMatrix whole(y);
    const HeldMatrix trial(y.leftCols(40));
    const HeldMatrix held_out(y.rightCols(10));
    std::vector<Index> kept(40);
    std::iota(kept.begin(), kept.end(), 0);
    const auto split = dense_spectrum({whole, trial, held_out, kept}, {}, {});
    Spectrum& spectrum = split->whole();
    REQUIRE(spectrum.count() == std::min<Index>(rows - 1, 50));

    const Sides<Matrix> top = spectrum.top(2);
    const Matrix leading = top.row * spectrum.eigenvalues().head(2).cwiseSqrt().asDiagonal();
    CHECK((y * top.column).isApprox(leading, 1e-10));
    CHECK(top.column.col(0).maxCoeff() > -top.column.col(0).minCoeff());
    const Matrix span = split->trial_span(2);
    CHECK(subspace_distance(span, split->trial().top(2).row) < 1e-10);

    // The function (sigma^2 + 1, sigma; sigma, 0) is Y Y^T + I and Y, past the leading pairs.
    const Bulk bulk = spectrum.bulk(2);
    const BulkFunction function{[&](Index first, Index count) {
                                    Matrix matrices(4, count);
                                    for (Index i = 0; i < count; ++i) {
                                        const double value = bulk.values[first + i];
                                        matrices.col(i) << value + 1, std::sqrt(value),
                                            std::sqrt(value), 0;
                                    }
                                    return matrices;
                                },
                                {Matrix{{1}}, Matrix{{0}}}};
    const Sides<Matrix> blocks{normal_matrix(rows, 1, random), normal_matrix(50, 1, random)};
    const AppliedFunction applied = spectrum.apply(2, function, blocks);
    const Matrix rest = y - leading * top.column.transpose();
    const Matrix lifted = rest.transpose() * blocks.row;
    const Matrix outside = blocks.row - top.row * Matrix(top.row.transpose() * blocks.row);
    CHECK(applied.blocks.row.isApprox(rest * Matrix(lifted + blocks.column) + outside, 1e-9));
    CHECK(applied.blocks.column.isApprox(lifted, 1e-9));
    CHECK_THAT(applied.sum(0, 0), WithinRel(rest.squaredNorm() + bulk.weights.sum(), 1e-10));
}

TEST_CASE("a weight counts as so many equal values", "[spectrum]") {
    const Eigen::VectorXcd weighted =
        stieltjes_sums({Vector{{3, 1}}, Vector{{1, 2}}}, Vector::Ones(2));
    // 1 / (0 - i) + 2 / (2 - i)
    CHECK_THAT(weighted[0].real(), WithinAbs(0.8, 1e-15));
    CHECK_THAT(weighted[0].imag(), WithinAbs(1.4, 1e-15));

    const Vector fine = smoothing_widths({Vector::LinSpaced(400, 400, 1), Vector::Ones(400)});
    const Vector coarse =
        smoothing_widths({Vector::LinSpaced(100, 398.5, 2.5), Vector::Constant(100, 4)});
    CHECK(fine.isApproxToConstant(10, 1e-12));
    CHECK(coarse.isApproxToConstant(10, 1e-12));
}

TEST_CASE("equal spikes are counted, also past the greatest rank that is chosen", "[spectrum]") {
    const Index spikes = GENERATE(0, 1, 7, 40, 90);
    const SpikeCount count = count_spikes(ideal_edge(400, spikes));
    CHECK(count.clear == spikes);
    CHECK(count.rank == std::min<Index>(spikes, 40));
    CHECK(count.capped == (spikes >= 40));
    CHECK_THAT(count.edge, WithinAbs(1000, 1e-9));
}

TEST_CASE("the gap test counts where no edge is fitted", "[spectrum]") {
    CHECK(count_spikes(ideal_edge(400, 3), {.edge = false, .gap_level = 0.025}).clear == 3);
    CHECK(count_spikes(ideal_edge(400, 0), {.edge = false, .gap_level = 0.025}).clear == 0);
    CHECK(count_spikes(ideal_edge(12, 1)).clear == 0);
    CHECK(count_spikes(ideal_edge(12, 1), {.gap_level = 0.025}).clear == 1);
    CHECK(count_spikes(Vector::Ones(100)).clear == 0);
}

}  // namespace structpca
