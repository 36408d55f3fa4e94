#include "analysis/table/placing/projection_arrays.hpp"

namespace structpca {

Record record_of(const TablePca& findings) {
    std::string warnings;
    for (const TableWarning& warning : findings.warnings) {
        warnings += (warnings.empty() ? "" : "\n") + warning.text;
    }
    const TableProjection& projection = findings.projection;
    Record record;
    record.attributes = {{"rank", std::int64_t{findings.rank}},
                         {"detected_rank", std::int64_t{findings.detected_rank}},
                         {"noise_edge", findings.noise_edge},
                         {"held_out_gain", findings.held_out_gain},
                         {"held_out_gain_error", findings.held_out_gain_error},
                         {"iterations", std::int64_t{findings.iterations}},
                         {"step", findings.step},
                         {"equalised", std::int64_t{findings.equalised ? 1 : 0}},
                         {"counts", std::int64_t{projection.counts ? 1 : 0}},
                         {"poisson", std::int64_t{projection.poisson ? 1 : 0}},
                         {"solver", findings.solver == Solver::krylov ? "krylov" : "exact"},
                         {"exact_values", std::int64_t{findings.exact_values}},
                         {"missing_values", std::int64_t{findings.missing_values}},
                         {"dropped_columns", std::int64_t{findings.dropped_columns}},
                         {"warnings", warnings}};
    record.add("scores", {"row", "pc"}, findings.scores);
    record.add("score_sd", {"row", "pc"}, findings.score_sd);
    if (findings.row_gain.size() > 0) {
        record.add("unshrunk_scores", {"row", "pc"}, findings.unshrunk_scores);
        record.add("unshrunk_sd", {"row", "pc"}, findings.unshrunk_sd);
        record.add("row_gain", {"row"}, findings.row_gain);
    }
    record.add("pca_scores", {"row", "pc"}, findings.pca_scores);
    record.add("loadings", {"column", "pc"}, findings.loadings);
    record.add("pca_loadings", {"column", "pc"}, findings.pca_loadings);
    record.add("explained_variance_ratio", {"pc"}, findings.explained_variance_ratio);
    record.add("reliability", {"pc"}, findings.reliability);
    record.add("pca_reliability", {"pc"}, findings.pca_reliability);
    record.add("singular_values", {"singular_value"}, findings.singular_values);
    record.add("rank_values", {"singular_value"}, findings.rank_values);
    if (const Index count = std::ssize(findings.relatives); count > 0) {
        Matrix pairs(count, 3);
        for (Index i = 0; i < count; ++i) {
            const auto& [first, second, kinship] = findings.relatives[i];
            pairs.row(i) << static_cast<double>(first), static_cast<double>(second), kinship;
        }
        record.add("related_rows", {"pair", "relative"}, pairs.leftCols(2));
        record.add("kinship", {"pair"}, pairs.col(2));
    }
    for_each_array(projection, [&](const ProjectionArray& array, const Matrix& values) {
        if (!array.optional || values.size() > 0) {
            record.add(array.name, array.axes, values);
        }
    });
    return record;
}

}  // namespace structpca
