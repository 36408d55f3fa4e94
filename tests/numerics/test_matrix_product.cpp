#include <stdexcept>

#include "numerics/matrix_product.hpp"
#include "numerics/vectors/narrow_product.hpp"
#include "testing.hpp"

using namespace structpca;

TEMPLATE_TEST_CASE("a narrow product adds the plain one, at every size and in either order",
                   "[numerics]", float, double) {
    using Block = MatrixOf<TestType>;
    for (const Index rows : {1, 3, 8, 17, 64, 123}) {
        for (const Index columns : {1, 7, 13}) {
            const Block left = Block::Random(rows, 9);
            const Block right = Block::Random(9, columns);
            const Block turned = right.transpose();
            Block out = Block::Ones(rows + 1, columns);
            Block expected = out;
            expected.topRows(rows) += 2 * left.lazyProduct(right);
            add_narrow_product(out.topRows(rows), left, any_order(right));
            add_narrow_product(out.topRows(rows), left, any_order(turned).transposed());
            CHECK(out.isApprox(expected));
        }
    }
}

TEST_CASE("a product is the same however its operands are stored, and stays inside its block") {
    const Index rows = GENERATE(0, 1, 3, 23);
    const Index depth = GENERATE(0, 1, 4, 19);
    const Index columns = GENERATE(0, 1, 2, 17);
    CAPTURE(rows, depth, columns);
    const Matrix frame = Matrix::Random(rows + 2, depth + 2);
    const auto left = frame.block(1, 1, rows, depth);
    const Matrix right = Matrix::Random(depth, columns);
    const Matrix left_turned = left.transpose();
    const Matrix right_turned = right.transpose();
    const Matrix expected = left.lazyProduct(right);

    const auto check = [&](const Operand& first, const Operand& second) {
        CHECK((product(first, second) - expected).norm() < 1e-12);
        Matrix out = Matrix::Ones(rows + 2, columns + 2);
        add_product(out.block(1, 1, rows, columns), first, second, -3);
        out.block(1, 1, rows, columns) += 3 * expected;
        CHECK((out.array() - 1).matrix().norm() < 1e-12);
    };
    check(left, right);
    check(left_turned.transpose(), right);
    check(left, right_turned.transpose());
    check(left_turned.transpose(), right_turned.transpose());
    check(2 * left, (right_turned / 2).transpose());
}

TEST_CASE("a product reads a transposed block in place, and refuses shapes that do not fit") {
    const Matrix wide = Matrix::Ones(2, 3);
    CHECK(Operand(wide.rightCols(2).transpose()).stored.data() == wide.col(1).data());
    CHECK_THROWS_AS(product(wide, wide), std::logic_error);
    Matrix out = Matrix::Zero(3, 3);
    CHECK_THROWS_AS(add_product(out, wide, wide.transpose()), std::logic_error);
}
