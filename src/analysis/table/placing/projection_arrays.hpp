#pragma once

#include "structpca/analysis/table_pca.hpp"

namespace structpca {

/// How a fit stores one array of its `TableProjection`.
struct ProjectionArray {
    std::string name;
    std::vector<std::string> axes;
    bool optional = false;  ///< Left out where it is empty, and empty where a stored fit lacks it.
};

/// Calls visit(description, member) for each array. An array that is added must be optional.
template <class Projection, class Visit>
void for_each_array(Projection& fit, const Visit& visit) {
    constexpr bool optional = true;
    visit(ProjectionArray{"column_mean", {"column"}}, fit.column_mean);
    visit(ProjectionArray{"column_scale", {"column"}}, fit.column_scale);
    visit(ProjectionArray{"projection_weights", {"column", "field"}}, fit.weights);
    visit(ProjectionArray{"projection_to_scores", {"term", "pc"}}, fit.to_scores);
    visit(ProjectionArray{"prior_weights", {"component"}, optional}, fit.prior_weights);
    visit(ProjectionArray{"prior_means", {"factor", "component"}, optional}, fit.prior_means);
    visit(ProjectionArray{"prior_covariances", {"factor_pair", "component"}, optional},
          fit.prior_covariances);
    visit(ProjectionArray{"projection_to_unshrunk", {"linear_term", "pc"}, optional},
          fit.to_unshrunk);
    visit(ProjectionArray{"projection_column_offset", {"column"}, optional}, fit.column_offset);
    visit(ProjectionArray{"projection_column_weight", {"column"}, optional}, fit.column_weight);
    visit(ProjectionArray{"projection_noise_variance", {"one"}, optional}, fit.noise_variance);
    visit(ProjectionArray{"projection_sketch_weights", {"column", "sketch"}, optional},
          fit.sketch_weights);
    visit(ProjectionArray{"projection_row_sketches", {"row", "sketch"}, optional},
          fit.row_sketches);
    visit(ProjectionArray{"projection_row_fields", {"row", "field"}, optional}, fit.row_fields);
    visit(ProjectionArray{"reconstruction", {"column", "pc_and_mean"}, optional},
          fit.reconstruction);
}

/// The inverse of `record_of`. find(description) gives an array, a vector as one column, and
/// nothing for an optional one that is absent.
template <class Find>
TableProjection projection_from(bool counts, bool poisson, const Find& find) {
    TableProjection fit;
    fit.counts = counts;
    fit.poisson = poisson;
    for_each_array(fit, [&]<class Member>(const ProjectionArray& array, Member& member) {
        const Matrix values = find(array);
        member = Member::IsVectorAtCompileTime ? values.reshaped(values.size(), 1).eval() : values;
    });
    return fit;
}

/// Likewise the fitted rows.
template <class Find>
FittedRows fitted_rows_from(const Find& find) {
    const auto by_row = [&](const char* name, bool optional) {
        return find(ProjectionArray{name, {"row", "pc"}, optional});
    };
    return {by_row("scores", false),
            by_row("pca_scores", false),
            find(ProjectionArray{"pca_loadings", {"column", "pc"}}),
            by_row("score_sd", true),
            by_row("unshrunk_scores", true),
            by_row("unshrunk_sd", true)};
}

}  // namespace structpca
