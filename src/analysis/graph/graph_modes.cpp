#include "analysis/graph/graph_modes.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/krylov/leading_eigenpairs.hpp"
#include "numerics/stage.hpp"

namespace structpca {
namespace {

/// Up to so many nodes, the matrix is formed and diagonalised. The Lanczos method can miss copies
/// of a repeated eigenvalue, so once it has met one, the second limit holds.
constexpr Index largest_dense_graph = 400;
constexpr Index largest_symmetric_graph = 3000;

/// The product with the operator plus 1: the tolerance is relative, so the solver must not meet an
/// eigenvalue at 0. Its time goes into moving vectors, and a graph's noise dwarfs single
/// precision's.
void shifted_product(const GraphOperator& graph, const float* in, float* out,
                     Eigen::VectorXf& scaled) {
    scaled = graph.scales.cast<float>().cwiseProduct(Eigen::VectorXf::Map(in, graph.edges.rows()));
    const bool centred = graph.degrees.size() > 0;
    const double mean =
        centred ? graph.degrees.dot(scaled.cast<double>()) / graph.degrees.sum() : 0;
    const auto* starts = graph.edges.outerIndexPtr();
    const auto* neighbours = graph.edges.innerIndexPtr();
    const float* source = scaled.data();
    const Index last = graph.edges.nonZeros() - 1;
#pragma omp parallel for schedule(dynamic, 4096) if (last > 100000)
    for (Index row = 0; row < graph.edges.rows(); ++row) {
        double sum = centred ? -mean * graph.degrees[row] : 0;
        for (Index k = starts[row]; k < starts[row + 1]; ++k) {
            // In a large graph, waiting for these scattered reads would take most of the time.
            __builtin_prefetch(source + neighbours[std::min(k + 48, last)]);
            sum += graph.weights != nullptr ? graph.weights[k] * source[neighbours[k]]
                                            : source[neighbours[k]];
        }
        out[row] = static_cast<float>(graph.sign * graph.scales[row] * sum + in[row]);
    }
}

/// Nodes with the same neighbours have equal entries, unless the eigenvalue is 0. The solver leaves
/// them apart by its tolerance, in a way that depends on their order. One more product does not.
void equalise_twins(const GraphOperator& graph, Eigensystem& modes) {
    constexpr double least_value = 0.05;
    Eigen::VectorXf scaled;
    Eigen::VectorXf image(modes.vectors.rows());
    for (Index c = 0; c < modes.vectors.cols() && modes.values[c] > least_value; ++c) {
        const Eigen::VectorXf given = modes.vectors.col(c).cast<float>();
        shifted_product(graph, given.data(), image.data(), scaled);
        modes.vectors.col(c) = image.cast<double>() - given.cast<double>();
    }
}

}  // namespace

Matrix dense_form(const GraphOperator& graph) {
    const Index n = graph.edges.rows();
    graph.options.reserve(24 * std::pow(n, 2), "diagonalising the graph", "");
    const auto* starts = graph.edges.outerIndexPtr();
    const double total = graph.degrees.sum();
    Matrix matrix = Matrix::Zero(n, n);
    for (Index node = 0; node < n; ++node) {
        auto column = matrix.col(node);
        for (Index k = starts[node]; k < starts[node + 1]; ++k) {
            column[graph.edges.innerIndexPtr()[k]] =
                graph.weights != nullptr ? graph.weights[k] : 1;
        }
        if (graph.degrees.size() > 0) {
            column -= graph.degrees[node] / total * graph.degrees;
        }
        column.array() *= graph.sign * graph.scales[node] * graph.scales.array();
    }
    return matrix;
}

Eigensystem leading_modes(const GraphOperator& graph, Index count, double tolerance,
                          bool with_vectors) {
    const Index n = graph.edges.rows();
    if (n > largest_dense_graph) {
        const Index krylov_size = std::max(count + 12, 3 * count / 2);
        const Stage stage{graph.options.progress, "searching the graph"};
        graph.options.reserve(8.0 * static_cast<double>(n * (krylov_size + 4 * count)), stage.name,
                              "");
        Eigen::VectorXf scaled;
        const auto product = [&](const float* in, float* out) {
            stage(0);
            shifted_product(graph, in, out, scaled);
        };
        if (auto modes =
                leading_eigenpairs(product, n, count, krylov_size, tolerance / 2, with_vectors)) {
            modes->values.array() -= 1;
            equalise_twins(graph, *modes);
            modes->vectors.colwise().normalize();
            const Vector gaps = modes->values.head(count - 1) - modes->values.tail(count - 1);
            if (n > largest_symmetric_graph || !(gaps.array() < spike_tolerance / 2).any()) {
                return std::move(*modes);
            }
        } else if (n > largest_symmetric_graph) {
            throw std::runtime_error("the graph's eigenvectors did not converge; try a lower rank");
        }
    }
    const Eigensystem all = symmetric_eigensystem(dense_form(graph));
    return {all.values.head(count), all.vectors.leftCols(count)};
}

}  // namespace structpca
