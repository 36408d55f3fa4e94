#pragma once

#include "numerics/krylov/block_operator.hpp"
#include "table/transform/products.hpp"

namespace structpca {

/// A table whose products a team shares: each member multiplies its own part, and they are summed.
class TableOperator final : public BlockOperator {
  public:
    explicit TableOperator(Transformed values, Team team = {})
        : values_(std::move(values)), team_(std::move(team)) {}

    const Transformed& values() const { return values_; }
    const Team& team() const { return team_; }

    /// Another transform of the same storage, shared by the same team, in double precision.
    TableOperator with(Transformed values) const { return TableOperator(std::move(values), team_); }

    /// The same table, whose products of values are then in single precision.
    TableOperator in_single_precision() const;

    Index size(Side side) const override { return values_.size(side); }
    Matrix gram_times(Side side, Matrix block, Index masked_from,
                      const Vector& mask) const override;
    Matrix gram(Side side, const Stage& stage) const override;
    Matrix times(Side side, const Matrix& block) const override {
        return times(side, block, Entries::values);
    }
    Matrix times(Side side, const Matrix& block, Entries entries) const;

    /// The sum of each row, or of each column.
    Vector sums(Side side, Entries entries) const;

    /// Every entry, on every member.
    Matrix dense() const;

    /// These rows of a table without an added term, on every member.
    Matrix rows_at(const std::vector<Index>& chosen) const;

  private:
    /// This member's rows or columns: those that it holds, or else its share of that side.
    Holding own_lines(Side preferred) const;
    Pass new_pass(Side preferred, Entries entries) const;
    Matrix run(const Pass& pass, Matrix& along) const;

    /// A product without the added term, and one side of that term.
    Matrix stored_times(Side side, const Matrix& block, Entries entries) const;
    Matrix added(Side side) const;

    Transformed values_;
    Team team_;
    bool single_ = false;
};

}  // namespace structpca
