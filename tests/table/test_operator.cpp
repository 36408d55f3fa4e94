#include "planted_table.hpp"
#include "table/holes.hpp"
#include "table_forms.hpp"
#include "testing.hpp"

namespace structpca {
namespace {

/// One table in every kind of storage, with every transform, and the same written out.
struct Forms {
    Forms(Index rows, Index columns) : values(two_populations(rows, columns)) {
        for (Index j = 0; j < columns; j += j % 4 == 0 ? 2 : 1) {
            kept.push_back(j);
        }
        const auto count = static_cast<Index>(kept.size());
        counts = Vector::LinSpaced(rows, 1, 3);
        means = Vector::LinSpaced(count, 0.1, 0.4);
        factors = {Vector::LinSpaced(rows, 0.5, 2), Vector::LinSpaced(count, -2, 1.1)};
        expected.resize(rows, count);
        for (Index j = 0; j < count; ++j) {
            for (Index i = 0; i < rows; ++i) {
                const double x = values(i, kept[j]);
                expected(i, j) =
                    ((std::isnan(x) ? 2 * means[j] : std::log1p(counts[i] * x)) - means[j]) *
                    factors.row[i] * factors.column[j];
            }
        }
    }

    Transformed transformed(int kind) const {
        const std::array<TableView, 4> views{
            dense_view(values),
            FloatView{values.rows(), values.cols(), by_rows.data(), values.cols(), 1},
            view_of(sparse), view_of(packed)};
        Transformed table =
            with_columns(as_counts(Transformed(storage_of(views.at(kind))), counts, true), kept);
        table = centred(filled(table, 2 * means), means);
        return scaled(scaled(table, Side::row, factors.row), Side::column, factors.column);
    }

    Matrix values;
    Eigen::MatrixXf by_rows = values.transpose().cast<float>();
    TableValues sparse = sparse_form(values);
    TableValues packed = packed_form(values);
    std::vector<Index> kept;
    Vector counts;
    Vector means;
    Sides<Vector> factors;
    Matrix expected;
};

}  // namespace

TEST_CASE("every storage has the products of the table written out", "[table]") {
    const bool tall = GENERATE(false, true);
    const Forms forms(tall ? 601 : 23, tall ? 23 : 901);
    const TableOperator table(forms.transformed(GENERATE(0, 1, 2, 3)));
    CHECK(table.dense().isApprox(forms.expected, 1e-12));
    RandomStream random(1);
    for (const Side side : both_sides) {
        const Matrix turned =
            side == Side::row ? forms.expected : Matrix(forms.expected.transpose());
        const Matrix block = normal_matrix(turned.cols(), 3, random);
        CHECK(table.times(side, block).isApprox(turned * block, 1e-11));
        CHECK(table.sums(side, Entries::squares).isApprox(turned.rowwise().squaredNorm(), 1e-11));
        const Matrix gram = table.gram(side, {}).selfadjointView<Eigen::Lower>();
        CHECK(gram.isApprox(turned * turned.transpose(), 1e-11));
    }
}

TEST_CASE("one pass multiplies by two Gram matrices, in either precision", "[table]") {
    const bool tall = GENERATE(false, true);
    const Forms forms(tall ? 601 : 230, tall ? 230 : 901);
    RandomStream random(3);
    const LowRank term{normal_matrix(forms.expected.rows(), 2, random),
                       normal_matrix(forms.expected.cols(), 2, random)};
    const TableOperator table(plus(forms.transformed(GENERATE(0, 1, 2, 3)), term));
    const Matrix whole = forms.expected + term.row * term.column.transpose();
    const Vector mask = (normal_matrix(whole.cols(), 1, random).array() > -1).cast<double>();
    const Matrix part = whole * mask.asDiagonal();
    for (const Side side : both_sides) {
        const auto gram = [side](const Matrix& y) {
            return side == Side::row ? Matrix(y * y.transpose()) : Matrix(y.transpose() * y);
        };
        const Matrix block = normal_matrix(table.size(side), 37, random);
        Matrix expected(block.rows(), block.cols());
        expected << gram(whole) * block.leftCols(20), gram(part) * block.rightCols(17);
        CHECK(table.gram_times(side, block, 20, mask).isApprox(expected, 1e-11));
        CHECK(
            table.in_single_precision().gram_times(side, block, 20, mask).isApprox(expected, 1e-5));
    }
}

TEST_CASE("the members' parts of a product add up to the whole", "[table]") {
    const bool tall = GENERATE(false, true);
    const Forms forms(tall ? 301 : 7, tall ? 23 : 301);
    const Transformed values = forms.transformed(GENERATE(0, 2, 3));
    const TableOperator whole(values);
    for (const Side side : both_sides) {
        Vector sums = whole.sums(side, Entries::values);
        Matrix gram = whole.gram(side, {});
        for (int member = 0; member < 3; ++member) {
            const TableOperator part(values, {member, 3, [](std::span<double>) {}});
            sums -= part.sums(side, Entries::values);
            gram -= part.gram(side, {});
        }
        CHECK(sums.isZero(1e-9));
        CHECK(Matrix(gram.triangularView<Eigen::Lower>()).isZero(1e-9));
    }
}

TEST_CASE("a mended table has the products of (F14) written out", "[table]") {
    const Forms forms(GENERATE(23, 301), 61);
    Transformed values = forms.transformed(GENERATE(0, 2, 3));
    values.row_factor.setOnes();
    values.fill = values.centre;
    const TableOperator table(values);
    RandomStream random(2);
    const LowRank fit{normal_matrix(table.rows(), 2, random),
                      normal_matrix(table.cols(), 2, random)};
    const Sides<Vector> shares{Vector::LinSpaced(table.rows(), 0.2, 1),
                               Vector::LinSpaced(table.cols(), 1.5, 0.5)};
    const Matrix fitted = fit.row * fit.column.transpose();
    const Matrix seen =
        (1 - table.times(Side::row, Matrix::Identity(table.cols(), table.cols()), Entries::missing)
                 .array());
    REQUIRE(seen.minCoeff() == 0);
    const Matrix chances = shares.row * shares.column.transpose();
    const Matrix expected =
        forms.factors.row.asDiagonal() *
        Matrix(fitted + seen.cwiseProduct(table.dense() - fitted).cwiseQuotient(chances)) *
        forms.means.asDiagonal();

    const TableOperator result(mended(values, fit, shares, {forms.factors.row, forms.means}));
    CHECK(result.dense().isApprox(expected, 1e-11));
    for (const Side side : both_sides) {
        const Matrix turned = side == Side::row ? expected : Matrix(expected.transpose());
        CHECK(result.sums(side, Entries::values).isApprox(turned.rowwise().sum(), 1e-10));
        CHECK(result.sums(side, Entries::squares).isApprox(turned.rowwise().squaredNorm(), 1e-10));
        CHECK(Matrix(result.gram(side, {}).selfadjointView<Eigen::Lower>())
                  .isApprox(turned * turned.transpose(), 1e-10));
    }
}

TEST_CASE("marks count the stored values, whatever the transforms", "[table]") {
    const Matrix values{{no_value, -1, 0}, {0.5, 30, no_value}, {0, 26.5, 2}};
    const TableValues sparse = sparse_form(values);
    for (const TableView& view : {TableView(dense_view(values)), view_of(sparse)}) {
        const TableOperator table(centred(Transformed(storage_of(view)), Vector::Constant(3, 0.3)));
        CHECK(table.sums(Side::column, Entries::missing) == Vector{{1, 0, 1}});
        CHECK(table.sums(Side::row, Entries::negative) == Vector{{1, 0, 0}});
        CHECK(table.sums(Side::row, Entries::fractional) == Vector{{0, 1, 1}});
        CHECK(table.sums(Side::column, Entries::large) == Vector{{0, 2, 0}});
    }
}

}  // namespace structpca
