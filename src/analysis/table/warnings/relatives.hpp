#pragma once

#include "structpca/analysis/table_pca.hpp"
#include "table/table_operator.hpp"

namespace structpca {

/// Halfway between the second and the third degree, on a scale of logarithms.
inline constexpr double least_kinship = 0.088;

/// The close kin among the rows that weigh most in `top`, the leading unit vectors of this table of
/// genotypes. Any others are too weak to make a component.
std::vector<RelatedPair> find_relatives(const TableOperator& table, const Matrix& top);

}  // namespace structpca
