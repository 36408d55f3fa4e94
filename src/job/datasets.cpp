// The table of the datasets that a sweep's tasks fill. A new one is a row here, and the line of a
// task that sets it. docs/reference/results-file.md says what each means.
#include <algorithm>
#include <limits>
#include <stdexcept>

#include "job/grid.hpp"

namespace structpca {
namespace {

/// The order of the rows is part of the file format, since checksums depend on it.
std::vector<Column> columns_of(TaskKind kind, const Job& job) {
    using enum Axis;
    if (kind == TaskKind::threshold) {
        return {{"information_threshold"}};
    }
    if (kind != TaskKind::trial) {
        return {{"mmse"},
                {"algorithmic_mse"},
                {"mutual_information"},
                {"pca_mse"},
                {"fan_mse"},
                {"mismatched_mse"},
                {"predicted_mse", kind == TaskKind::theory ? std::vector{estimator, iteration}
                                                           : std::vector{estimator}}};
    }
    return {{"seconds"},
            {"top_eigenvalue"},
            {"mse", {estimator}},
            {"overlap", {estimator}},
            {.name = "status", .axes = {estimator}, .is_status = true},
            {"mse_by_iteration", {estimator, iteration}},
            {"eigenvalues", {rank}, job.plan.store_eigenvalues},
            {"preprocessed_eigenvalues", {rank}, job.plan.store_eigenvalues},
            {"column_overlap", {estimator}, job.rectangular()},
            {"signal", {row}, job.plan.store_estimates},
            {"estimate", {estimator, row}, job.plan.store_estimates},
            {"column_signal", {column}, job.plan.store_estimates && job.rectangular()},
            {"column_estimate", {estimator, column}, job.plan.store_estimates && job.rectangular()},
            {"spike_overlap", {estimator, spike}, !job.plan.spikes.empty()},
            {"iterations_used", {estimator}, job.plan.tolerance.has_value()}};
}

}  // namespace

RowLayout layout_of(TaskKind kind, const Job& job) {
    using enum Axis;
    static const std::array<RowLayout, task_kinds.size()> layouts{
        {{{noise, prior}, "threshold_checksum"},
         {{noise, prior, snr}, "theory_checksum"},
         {{noise, prior, snr_fine}, "theory_checksum_fine", "_fine"},
         {{noise, prior, n, snr, trial}, "checksum"}}};
    RowLayout layout = layouts.at(static_cast<std::size_t>(kind));
    layout.columns = columns_of(kind, job);
    std::erase_if(layout.columns, [](const Column& dataset) { return !dataset.stored; });
    for (Column& dataset : layout.columns) {
        dataset.name += layout.suffix;
    }
    return layout;
}

const Column& RowLayout::column(const std::string& name) const {
    const auto found = std::find_if(columns.begin(), columns.end(), [&](const Column& column) {
        return column.name == name + suffix;
    });
    if (found == columns.end()) {
        throw std::logic_error("no column is named " + name);
    }
    return *found;
}

std::vector<double> RowLayout::blank_row() const {
    std::vector<double> row;
    for (const Column& column : columns) {
        row.insert(row.end(), column.width,
                   column.is_status ? -1 : std::numeric_limits<double>::quiet_NaN());
    }
    return row;
}

}  // namespace structpca
