#pragma once

#include "structpca/analysis/matrix.hpp"

namespace structpca {

/// Refuses a matrix that is not square, and labels or roundings that do not fit it.
void check_input(const MatrixInput& input);

/// Whether a compressed matrix is finite and not negative.
bool holds_weights(const SparseRows& values);

/// Whether such a matrix is symmetric, by a random probe.
bool is_undirected(const SparseRows& weights);

/// Gives each pair of a directed graph the greater of its two weights, and adds a note. Any other
/// input is left as it is.
void join_directions(MatrixInput& input, const MatrixOptions& options);

/// A row's number, from 1, with its label if it has one.
std::string name_row(Index row, const MatrixInput& input, const MatrixOptions& options);

/// A dense matrix that is exactly symmetric and finite, without the input's missing rows. The rest
/// are sorted by the variance of their entries, so that no later step sees the input's order.
struct CompleteMatrix {
    Matrix values;
    std::vector<Index> rows;  ///< The input's row for each.
};

/// Takes the values out of a checked input, and adds to its notes. Throws std::invalid_argument,
/// with the likely cause, for scattered missing entries, or asymmetry beyond the rounding.
CompleteMatrix take_complete_matrix(MatrixInput& input, const MatrixOptions& options);

/// If one constant has been added to every entry, which would pass for a spike with x = 1,
/// subtracts it and returns it. Otherwise returns 0.
double remove_entry_offset(Matrix& symmetric);

}  // namespace structpca
