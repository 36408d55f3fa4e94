#include "structpca/model/basis.hpp"

#include <stdexcept>
#include <utility>

#include "model/bases/checks.hpp"
#include "numerics/matrix_product.hpp"

namespace structpca {
namespace {

class ExplicitBasis final : public Basis {
  public:
    explicit ExplicitBasis(std::shared_ptr<const Matrix> axes) : axes_(std::move(axes)) {}

    void to_working(MatrixRef columns) override { transform(axes_->transpose(), columns); }
    void to_signal(MatrixRef columns) override { transform(*axes_, columns); }

  private:
    static void transform(const Operand& factor, MatrixRef& columns) {
        check_rows(columns, factor.cols());
        columns = product(factor, columns);
    }

    std::shared_ptr<const Matrix> axes_;
};

}  // namespace

std::unique_ptr<Basis> explicit_basis(std::shared_ptr<const Matrix> axes) {
    if (!axes || axes->rows() != axes->cols() || axes->size() == 0) {
        throw std::invalid_argument("an explicit basis needs a square matrix of axes");
    }
    return std::make_unique<ExplicitBasis>(std::move(axes));
}

}  // namespace structpca
