#include "spectrum/dense_route.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "numerics/eigenbasis.hpp"
#include "numerics/krylov/leading_eigenpairs.hpp"
#include "numerics/matrix_product.hpp"
#include "numerics/team/shared_work.hpp"

namespace structpca {
namespace {

/// Under this share of the largest, an eigenvalue of a Gram matrix is mostly rounding.
constexpr double least_gram_eigenvalue = 1e-11;

/// Only the held-out gain depends on these eigenvectors.
constexpr double trial_span_tolerance = 1e-8;

/// A spectrum whose vectors B are all known, on each side as products.
class DenseSpectrum : public Spectrum {
  public:
    const Vector& eigenvalues() const override { return values_; }
    Index count() const override { return values_.size(); }
    Bulk bulk(Index leading) const override {
        return {values_.tail(count() - leading), Vector::Ones(count() - leading)};
    }
    AppliedFunction apply(Index leading, const BulkFunction& function,
                          const Sides<Matrix>& blocks) override;

  protected:
    virtual Matrix to_coordinates(Side side, const Matrix& vectors) = 0;        ///< B^T x
    virtual Matrix from_coordinates(Side side, const Matrix& coordinates) = 0;  ///< B z

    Vector values_;
};

AppliedFunction DenseSpectrum::apply(Index leading, const BulkFunction& function,
                                     const Sides<Matrix>& blocks) {
    Sides<Matrix> heard;
    for (const Side side : sides()) {
        heard[side] = blocks[side].size() > 0 ? to_coordinates(side, blocks[side])
                                              : Matrix::Zero(count(), function.at_zero.row.rows());
    }
    Sides<Matrix> means = heard;
    AppliedFunction result{{}, apply_on_pairs(leading, function, means)};
    if (blocks.row.size() + blocks.column.size() == 0) {
        return result;
    }
    for (const Side side : sides()) {
        result.blocks[side] =
            from_coordinates(side, means[side] - product(heard[side], function.at_zero[side]));
        if (blocks[side].size() > 0) {
            add_product(result.blocks[side], blocks[side], function.at_zero[side]);
        }
    }
    return result;
}

class SymmetricSpectrum final : public DenseSpectrum {
  public:
    using Change = std::function<void(MatrixRef)>;

    SymmetricSpectrum(Vector values, Index size, Change to, Change from)
        : size_(size), to_(std::move(to)), from_(std::move(from)) {
        values_ = std::move(values);
    }

    std::span<const Side> sides() const override { return std::span(both_sides).first(1); }
    Sides<Matrix> top(Index leading) override {
        return {from_coordinates(Side::row, Matrix::Identity(leading, leading)), {}};
    }

  private:
    Matrix to_coordinates(Side /*side*/, const Matrix& vectors) override {
        Matrix coordinates = vectors;
        to_(coordinates);
        return coordinates.topRows(count());
    }

    Matrix from_coordinates(Side /*side*/, const Matrix& coordinates) override {
        Matrix vectors = Matrix::Zero(size_, coordinates.cols());
        vectors.topRows(coordinates.rows()) = coordinates;
        from_(vectors);
        return vectors;
    }

    Index size_;
    Change to_;
    Change from_;
};

/// Y = L diag(sigma) R^T, from the Gram matrix of one side. One member of the team holds that
/// side's vectors, and the other side's are applied through Y.
class GramSpectrum final : public DenseSpectrum {
  public:
    GramSpectrum(const BlockOperator& table, Side stored, std::optional<Eigenbasis> basis,
                 Team team)
        : table_(table), stored_(stored), basis_(std::move(basis)), team_(std::move(team)) {
        Vector all = basis_ ? basis_->values() : Vector::Zero(table.size(stored));
        sum_over_team(team_, all);
        const Index real = (all.array() > least_gram_eigenvalue * all[0]).count();
        values_ = all.head(std::min({real, table.rows() - 1, table.cols()}));
        top_ = {Matrix(table.rows(), 0), Matrix(table.cols(), 0)};
    }

    std::span<const Side> sides() const override { return both_sides; }

    Sides<Matrix> top(Index leading) override {
        if (top_.row.cols() < leading) {
            top_[stored_] = from_coordinates(stored_, Matrix::Identity(leading, leading));
            top_[opposite(stored_)] = table_.times(opposite(stored_), top_[stored_]) *
                                      inverse_roots(leading).asDiagonal();
            fix_signs(top_);
        }
        return {top_.row.leftCols(leading), top_.column.leftCols(leading)};
    }

  private:
    Vector inverse_roots(Index leading) const {
        return values_.head(leading).cwiseSqrt().cwiseInverse();
    }

    Matrix to_coordinates(Side side, const Matrix& vectors) override {
        if (side != stored_) {
            return inverse_roots(count()).asDiagonal() *
                   to_coordinates(stored_, table_.times(stored_, vectors));
        }
        Matrix coordinates = Matrix::Zero(vectors.rows(), vectors.cols());
        if (basis_) {
            coordinates = vectors;
            basis_->to_coordinates(coordinates);
        }
        sum_over_team(team_, coordinates);
        return coordinates.topRows(count());
    }

    Matrix from_coordinates(Side side, const Matrix& coordinates) override {
        if (side != stored_) {
            return table_.times(
                side, from_coordinates(stored_, inverse_roots(count()).asDiagonal() * coordinates));
        }
        Matrix vectors = Matrix::Zero(table_.size(side), coordinates.cols());
        if (basis_) {
            vectors.topRows(coordinates.rows()) = coordinates;
            basis_->from_coordinates(vectors);
        }
        sum_over_team(team_, vectors);
        return vectors;
    }

    const BlockOperator& table_;
    Side stored_;
    std::optional<Eigenbasis> basis_;
    Team team_;
    Sides<Matrix> top_;  ///< Those that have been asked for.
};

class DenseSplit final : public SplitSpectrum {
  public:
    DenseSplit(const SplitOperator& table, Team team, Stage stage)
        : training_(table.trial),
          stored_(table.whole.rows() <= table.whole.cols() ? Side::row : Side::column),
          team_(std::move(team)),
          stage_(std::move(stage)) {
        // Either way, the two Gram matrices cost as much as one.
        const Stage multiplying = stage_.named("multiplying the table");
        Matrix gram;
        if (stored_ == Side::row) {
            const double share =
                static_cast<double>(training_.cols()) / static_cast<double>(table.whole.cols());
            trial_gram_ = training_.gram(stored_, multiplying.part(0, share));
            gram = table.held_out.gram(stored_, multiplying.part(share, 1));
            gram += trial_gram_;
        } else {
            gram = table.whole.gram(stored_, multiplying);
            trial_gram_ = gram(table.kept, table.kept);
        }
        std::optional<Eigenbasis> basis = diagonalised(std::move(gram), 0, "diagonalising");
        if (team_.size > 1) {
            // The trial may not be needed, but the second member has nothing else to do meanwhile.
            trial();
        }
        whole_ = std::make_unique<GramSpectrum>(table.whole, stored_, std::move(basis), team_);
    }

    Spectrum& whole() override { return *whole_; }

    Spectrum& trial() override {
        if (!trial_) {
            trial_ = std::make_unique<GramSpectrum>(
                training_, stored_,
                diagonalised(std::move(trial_gram_), 1,
                             "diagonalising without the held-out columns"),
                team_);
        }
        return *trial_;
    }

    Matrix trial_span(Index leading) override {
        if (!trial_) {
            if (const auto pairs = leading_eigenpairs(
                    trial_gram_, leading, std::min(3 * leading + 20, trial_gram_.rows()),
                    trial_span_tolerance)) {
                return stored_ == Side::row ? pairs->vectors
                                            : training_.times(Side::row, pairs->vectors);
            }
        }
        return trial().top(std::min(leading, trial().count())).row;
    }

  private:
    std::optional<Eigenbasis> diagonalised(Matrix gram, Index task, std::string_view name) const {
        if (!is_own_task(team_, task)) {
            return std::nullopt;
        }
        return Eigenbasis(std::move(gram), stage_.named(name));
    }

    const BlockOperator& training_;
    Side stored_;
    Team team_;
    Stage stage_;
    Matrix trial_gram_;
    std::unique_ptr<Spectrum> whole_;
    std::unique_ptr<Spectrum> trial_;
};

}  // namespace

std::unique_ptr<Spectrum> symmetric_spectrum(Vector values, Index size,
                                             std::function<void(MatrixRef)> to_eigenbasis,
                                             std::function<void(MatrixRef)> from_eigenbasis) {
    return std::make_unique<SymmetricSpectrum>(std::move(values), size, std::move(to_eigenbasis),
                                               std::move(from_eigenbasis));
}

std::unique_ptr<SplitSpectrum> dense_spectrum(const SplitOperator& table, const Team& team,
                                              const Stage& stage) {
    return std::make_unique<DenseSplit>(table, team, stage);
}

}  // namespace structpca
