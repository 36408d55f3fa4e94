#include "numerics/vectors/panel.hpp"
#include "testing.hpp"

using namespace structpca;

TEST_CASE("panel products equal general ones at every tile shape, and stay inside their block") {
    const Index rows = GENERATE(1, 8, 13, 67);
    for (Index depth = 0; depth <= 9; ++depth) {
        for (Index width = 0; width <= 9; ++width) {
            CAPTURE(rows, depth, width);
            // Inner blocks, so that the columns are neither aligned nor contiguous.
            const Matrix tall = Matrix::Random(rows + 3, depth + 2);
            const auto columns = tall.block(1, 1, rows, depth);
            const Matrix weights = Matrix::Random(depth, width);
            Matrix narrow = Matrix::Random(rows + 2, width + 2);
            auto block = narrow.block(1, 1, rows, width);

            Matrix products = weights;
            add_panel_products(products, columns, block);
            CHECK((products - weights - columns.transpose().lazyProduct(block)).norm() < 1e-12);

            const Eigen::MatrixXf tall_floats = tall.cast<float>();
            const Matrix tall_rounded = tall_floats.cast<double>();
            const auto floats = tall_floats.block(1, 1, rows, depth);
            const auto rounded = tall_rounded.block(1, 1, rows, depth);
            Matrix gram = -rounded.transpose().lazyProduct(rounded);
            Matrix rough = gram;
            add_panel_products<float>(gram, floats, floats);
            add_panel_products<float, float>(rough, floats, floats);
            CHECK(gram.norm() < 1e-12);
            CHECK(rough.norm() < 1e-4);
            Matrix sum = -rounded.lazyProduct(weights);
            add_panel_combination<float>(sum, floats, weights);
            CHECK(sum.norm() < 1e-12);

            Matrix expected = narrow;
            expected.block(1, 1, rows, width) += columns.lazyProduct(weights);
            add_panel_combination(block, columns, weights);
            CHECK((narrow - expected).norm() < 1e-12);
        }
    }
}
