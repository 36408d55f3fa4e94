#include "analysis/graph/graph_parts.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>
#include <utility>

namespace structpca {
namespace {

/// A hash of all that lies within four steps of each node. Sums of integers have no rounding, so
/// the order of the neighbours leaves no trace.
std::vector<std::uint64_t> hash_surroundings(const SparseRows& edges) {
    const double unit = edges.coeffs().maxCoeff();
    std::vector<std::uint64_t> hashes(edges.rows(), 1);
    for (int step = 0; step < 4; ++step) {
        const std::vector<std::uint64_t> before = hashes;
#pragma omp parallel for schedule(dynamic, 4096) if (edges.nonZeros() > 100000)
        for (Index node = 0; node < edges.rows(); ++node) {
            for (SparseRows::InnerIterator edge(edges, node); edge; ++edge) {
                constexpr std::uint64_t golden = 0x9E3779B97F4A7C15;
                const auto weight =
                    std::bit_cast<std::uint32_t>(static_cast<float>(edge.value() / unit));
                const std::uint64_t bits = (before[edge.col()] + weight) * golden;
                hashes[node] += std::rotl((bits ^ (bits >> 32U)) * golden, 32);
            }
        }
    }
    return hashes;
}

}  // namespace

std::vector<std::vector<Index>> connected_parts(const SparseRows& edges) {
    const std::vector<std::uint64_t> hashes = hash_surroundings(edges);
    const auto by_hash = [&](Index a, Index b) {
        return std::pair(hashes[a], a) < std::pair(hashes[b], b);
    };
    std::vector<Index> roots(edges.rows());
    std::iota(roots.begin(), roots.end(), 0);
    std::sort(roots.begin(), roots.end(), by_hash);
    std::vector<bool> seen(edges.rows());
    std::vector<std::vector<Index>> parts;
    for (const Index root : roots) {
        if (seen[root]) {
            continue;
        }
        seen[root] = true;
        std::vector<Index>& part = parts.emplace_back(1, root);
        for (std::size_t next = 0; next < part.size(); ++next) {
            const auto known = std::ssize(part);
            for (SparseRows::InnerIterator edge(edges, part[next]); edge; ++edge) {
                if (!seen[edge.col()]) {
                    seen[edge.col()] = true;
                    part.push_back(edge.col());
                }
            }
            std::sort(part.begin() + known, part.end(), by_hash);
        }
    }
    std::stable_sort(parts.begin(), parts.end(),
                     [](const auto& a, const auto& b) { return a.size() > b.size(); });
    return parts;
}

std::vector<SparseRows> subgraphs(const SparseRows& edges,
                                  const std::vector<std::vector<Index>>& parts) {
    std::vector<SparseRows> graphs(parts.size());
    std::vector<SparseRows::StorageIndex> places(edges.rows());
    std::vector<std::pair<Index, double>> row;
    for (std::size_t k = 0; k < parts.size(); ++k) {
        const std::vector<Index>& nodes = parts[k];
        Index entries = 0;
        for (Index place = 0; place < std::ssize(nodes); ++place) {
            places[nodes[place]] = static_cast<SparseRows::StorageIndex>(place);
            entries += edges.row(nodes[place]).nonZeros();
        }
        graphs[k].resize(std::ssize(nodes), std::ssize(nodes));
        graphs[k].reserve(entries);
        for (const Index node : nodes) {
            row.clear();
            for (SparseRows::InnerIterator edge(edges, node); edge; ++edge) {
                // An edge too light for the test of symmetry may lead out of the part, one way.
                const Index place = places[edge.col()];
                if (place < std::ssize(nodes) && nodes[place] == edge.col()) {
                    row.emplace_back(place, edge.value());
                }
            }
            std::sort(row.begin(), row.end());
            graphs[k].startVec(places[node]);
            for (const auto& [other, weight] : row) {
                graphs[k].insertBack(places[node], other) = weight;
            }
        }
        graphs[k].finalize();
    }
    return graphs;
}

}  // namespace structpca
