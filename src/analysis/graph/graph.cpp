#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "analysis/graph/graph_modes.hpp"
#include "analysis/graph/graph_parts.hpp"
#include "analysis/matrix/routes.hpp"
#include "analysis/matrix/tuning.hpp"
#include "spectrum/spike_count.hpp"

namespace structpca {
namespace {

Eigen::Map<Eigen::ArrayXd> edge_weights(SparseRows& edges) {
    return {edges.valuePtr(), edges.nonZeros()};
}

/// Each node's sum of a function of its edges' weights.
template <class Function>
Vector sum_over_edges(const SparseRows& edges, const Function& function) {
    Vector sums = Vector::Zero(edges.rows());
    for (Index row = 0; row < edges.rows(); ++row) {
        for (SparseRows::InnerIterator edge(edges, row); edge; ++edge) {
            sums[row] += function(edge.value());
        }
    }
    return sums;
}

/// r of (M7): the radius of the noise in the spectrum of walks that never step straight back.
double noise_radius(SparseRows& edges) {
    const Vector powers = sum_over_edges(edges, [](double weight) { return weight * weight; });
    const double returns = edge_weights(edges).square().square().sum();
    return std::sqrt(std::max(powers.squaredNorm() - returns, 0.0) / powers.sum());
}

/// Lowers the weights that stand out of the noise on their own, but none under the median.
void cap_weights(SparseRows& edges) {
    auto weights = edge_weights(edges);
    std::vector<double> sorted(weights.begin(), weights.end());
    const auto middle = sorted.begin() + std::ssize(sorted) / 2;
    std::nth_element(sorted.begin(), middle, sorted.end());
    weights = (weights / *middle).min(1e30);
    // A lower cap lowers r, and so the cap again.
    for (int round = 0; round < 200; ++round) {
        const double cap = std::max(matrix_tuning::heaviest_edge * noise_radius(edges), 1.0);
        if (weights.maxCoeff() <= 1.01 * cap) {
            return;
        }
        weights = weights.min(cap);
    }
}

/// (M7). Returns the leading ratios, of which those over 1 are negative modes of the Bethe Hessian.
/// The last is under 1, unless there are `most`.
Vector bethe_ratios(SparseRows& edges, bool weighted, double sign, Index most,
                    const MatrixOptions& options) {
    const double radius = noise_radius(edges);
    if (radius <= 1.001 * edge_weights(edges).maxCoeff()) {
        return {};  // The graph has hardly a cycle.
    }
    const auto coupling = [radius](double weight) {
        return radius * weight / (radius * radius - weight * weight);
    };
    const auto n = static_cast<double>(edges.rows());
    const double filled = static_cast<double>(edges.nonZeros()) / (n * (n - 1));
    const double margin = std::max(
        std::sqrt(1 - filled) * (1 + matrix_tuning::edge_fluctuation / std::cbrt(n * n)), 1.0);
    const Vector diagonal = 1 + sum_over_edges(edges, [&](double weight) {
                                    return coupling(weight) * weight / radius;
                                }).array();
    const Vector couplings = weighted ? Vector(edge_weights(edges).unaryExpr(coupling)) : Vector();
    const GraphOperator product{edges,
                                weighted ? couplings.data() : nullptr,
                                ((weighted ? 1 : coupling(1)) / margin / diagonal.array()).sqrt(),
                                {},
                                sign,
                                options};
    for (Index count = std::min<Index>(3, most);; count = std::min(2 * count, most)) {
        Vector ratios = leading_modes(product, count, noise_tolerance, false).values;
        if (ratios[count - 1] <= 1 || count == most) {
            return ratios;
        }
    }
}

bool is_weighted(const SparseRows& edges) {
    return edges.coeffs().minCoeff() < edges.coeffs().maxCoeff();
}

/// (M6).
GraphOperator normalised_graph(const SparseRows& edges, const MatrixOptions& options) {
    const Vector degrees = sum_over_edges(edges, [](double weight) { return weight; });
    return {edges,
            is_weighted(edges) ? edges.valuePtr() : nullptr,
            (degrees.array() + degrees.mean()).rsqrt(),
            degrees,
            options.bottom ? -1.0 : 1.0,
            options};
}

/// Scales and caps a connected graph's weights, and counts its spikes, by `ratios` if it is sparse.
Index count_graph_spikes(SparseRows& edges, const MatrixOptions& options, Vector& ratios) {
    const Index n = edges.rows();
    const bool weighted = is_weighted(edges);
    if (weighted) {
        options.reserve(8.0 * static_cast<double>(edges.nonZeros()), "capping the weights", "");
        cap_weights(edges);
    } else {
        edge_weights(edges).setOnes();
    }
    if (weighted && static_cast<double>(edges.nonZeros()) >
                        matrix_tuning::dense_share * static_cast<double>(n * (n - 1))) {
        return count_spikes(symmetric_eigenvalues(dense_form(normalised_graph(edges, options))))
            .rank;
    }
    // At the top, the first mode only follows the degrees.
    const Index trivial = options.bottom ? 0 : 1;
    const Index most = std::min(options.rank.value_or(most_spikes + 1) + trivial, n);
    ratios = bethe_ratios(edges, weighted, options.bottom ? -1 : 1, most, options);
    return std::max<Index>((ratios.array() > 1).count() - trivial, 0);
}

/// The parts that are large enough to analyse. Numbers them all, and says if there are several.
std::vector<std::vector<Index>> main_parts(const SparseRows& edges, MatrixFindings& findings) {
    std::vector<std::vector<Index>> parts = connected_parts(edges);
    if (parts.size() == 1) {
        return parts;
    }
    const std::size_t largest = parts[0].size();
    const double least = std::max(matrix_tuning::least_part * static_cast<double>(largest), 2.0);
    Index kept = 0;
    Index small_nodes = 0;
    findings.parts.resize(edges.rows());
    for (Index k = 0; k < std::ssize(parts); ++k) {
        findings.parts(parts[k]).setConstant(static_cast<double>(k));
        const bool large = static_cast<double>(parts[k].size()) >= least;
        kept += large ? 1 : 0;
        small_nodes += large ? 0 : std::ssize(parts[k]);
    }
    std::string words =
        fmt::format("the graph is disconnected: it has {} parts, the largest of {} nodes",
                    parts.size(), largest);
    if (small_nodes > 0) {
        words += fmt::format("; the nodes of small parts ({}) are set aside, and 0 in the results",
                             small_nodes);
    }
    if (kept > 1 && !findings.bottom) {
        words += fmt::format(
            "; the first spikes only tell {} parts apart, and any others lie "
            "within one part",
            kept);
    }
    add_doubt(findings, MatrixCaveat::input, "{}", words);
    parts.resize(kept);
    return parts;
}

/// Unit vectors that are constant on each part. Each sets one part against all the later ones.
Matrix part_contrasts(const std::vector<std::vector<Index>>& parts, Index rows, Index count) {
    Matrix contrasts(rows, count);
    Vector later = Vector::Zero(rows);
    for (const std::vector<Index>& part : parts) {
        later(part).setOnes();
    }
    for (Index c = 0; c < count; ++c) {
        later(parts[c]).setZero();
        contrasts.col(c) = -later / later.sum();
        contrasts.col(c)(parts[c]).setConstant(1 / static_cast<double>(parts[c].size()));
        contrasts.col(c).normalize();
    }
    return contrasts;
}

/// An eigenvector of (M6) for one part.
struct PartMode {
    bool stands_out;
    double value;
    std::size_t part;
    Vector vector;
};

/// The first `count` modes of the parts, each with so many `outliers`: those first, then the rest.
/// For a count of 0, it gives the greatest eigenvalue without its vector.
std::vector<PartMode> modes_of_parts(const std::vector<SparseRows>& graphs,
                                     const std::vector<Index>& outliers, Index count,
                                     const MatrixOptions& options) {
    const Index spare = std::max<Index>(count - std::reduce(outliers.begin(), outliers.end()), 0);
    const double tolerance = count == 0   ? noise_tolerance
                             : spare == 0 ? spike_tolerance
                                          : noise_tolerance / 50;
    std::vector<PartMode> modes;
    for (std::size_t k = 0; k < graphs.size(); ++k) {
        const Index own =
            count == 0 ? 1 : std::min({outliers[k] + spare, count, graphs[k].rows() - 1});
        if (own == 0) {
            continue;
        }
        const Eigensystem found =
            leading_modes(normalised_graph(graphs[k], options), own, tolerance, count > 0);
        for (Index c = 0; c < own; ++c) {
            const bool stands_out = c < outliers[k];
            modes.push_back({stands_out, found.values[c], k,
                             count > 0 ? Vector(found.vectors.col(c)) : Vector()});
        }
    }
    std::stable_sort(modes.begin(), modes.end(), [](const PartMode& a, const PartMode& b) {
        return std::pair(a.stands_out, a.value) > std::pair(b.stands_out, b.value);
    });
    modes.resize(std::min(std::ssize(modes), std::max<Index>(count, 1)));
    return modes;
}

}  // namespace

void analyse_graph(SparseRows& adjacency, const MatrixOptions& options, MatrixFindings& findings) {
    const Index n = adjacency.rows();
    BlindEstimate& estimate = findings.estimate;
    estimate.test.p_value = estimate.spectrum.noise_mean = estimate.spectrum.noise_sd =
        std::numeric_limits<double>::quiet_NaN();
    adjacency.prune(
        [](Index row, Index column, double weight) { return row != column && weight != 0; });
    if (adjacency.nonZeros() == 0) {
        findings.eigenvalues = Vector::Zero(1);
        add_doubt(findings, MatrixCaveat::input, "the graph has no edge between two nodes");
        return;
    }
    // A copy of the edges, and some lists of the nodes.
    options.reserve(static_cast<double>(12 * adjacency.nonZeros() + 80 * n), "the graph", "");
    const std::vector<std::vector<Index>> parts = main_parts(adjacency, findings);
    const Index contrasts = options.bottom ? 0 : std::ssize(parts) - 1;
    std::vector<SparseRows> graphs;
    if (contrasts <= most_spikes) {
        graphs = subgraphs(adjacency, parts);
    }
    SparseRows().swap(adjacency);

    // The largest part comes last, and so leaves its ratios.
    std::vector<Index> outliers(graphs.size());
    for (std::size_t k = graphs.size(); k-- > 0;) {
        findings.bethe_ratios = Vector();
        outliers[k] = count_graph_spikes(graphs[k], options, findings.bethe_ratios);
    }
    estimate.test.outliers = std::reduce(outliers.begin(), outliers.end(), contrasts);
    const Index spikes = settle_rank(estimate.test.outliers, n, options, findings);

    const Index between = std::min(spikes, contrasts);
    std::vector<PartMode> modes;
    if (spikes > between || spikes == 0) {
        modes = modes_of_parts(graphs, outliers, spikes - between, options);
    }
    Vector values = Vector::Ones(between + std::ssize(modes));
    Matrix vectors = Matrix::Zero(n, spikes > 0 ? values.size() : 0);
    vectors.leftCols(between) = part_contrasts(parts, n, between);
    for (Index c = between; c < values.size(); ++c) {
        const PartMode& mode = modes[c - between];
        values[c] = mode.value;
        if (spikes > 0) {
            vectors.col(c)(parts[mode.part]) = mode.vector;
        }
    }
    findings.eigenvalues = options.bottom ? Vector(-values.reverse()) : values;
    if (spikes > 0) {
        adopt_pca(vectors, Vector::Ones(vectors.cols()), findings);
        withhold_prediction("a graph's noise is not rotationally invariant", findings);
    }
    if (options.prior) {
        add_doubt(findings, MatrixCaveat::unused_prior, "a prior is not used on a graph");
    }
}

}  // namespace structpca
