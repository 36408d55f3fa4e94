#pragma once

#include <vector>

#include "structpca/numerics/table_values.hpp"

namespace structpca {

/// The nodes of each connected part of an undirected graph, from the largest part down. Both orders
/// follow from the edges alone, except among nodes whose surroundings are alike.
std::vector<std::vector<Index>> connected_parts(const SparseRows& edges);

/// Each of these parts as a graph of its own, with the nodes numbered as they are listed.
std::vector<SparseRows> subgraphs(const SparseRows& edges,
                                  const std::vector<std::vector<Index>>& parts);

}  // namespace structpca
