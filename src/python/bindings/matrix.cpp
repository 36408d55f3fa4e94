// A user's symmetric matrix, to the record that `structpca estimate` stores.
#include "structpca/analysis/matrix.hpp"

#include <fmt/format.h>

#include "job/job_values.hpp"
#include "python/bindings/calls.hpp"
#include "structpca/model/catalogue.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

template <class Value>
std::optional<Value> option_in(const py::dict& options, const char* name) {
    try {
        return options[name].cast<std::optional<Value>>();
    } catch (const py::cast_error&) {
        throw InputError(
            fmt::format("{} cannot be {}", name, std::string(py::repr(options[name]))));
    }
}

Method method_named(const std::string& word) {
    std::vector<std::string> names;
    for (const MethodInfo& method : methods()) {
        if (method.name == fold_name(word)) {
            return method.kind;
        }
        names.emplace_back(method.name);
    }
    throw InputError(fmt::format("estimator = {} is unknown; {}", word, suggestion(word, names)));
}

MatrixOptions matrix_options(const py::dict& given) {
    MatrixOptions options;
    options.bottom = given["bottom"].cast<bool>();
    options.level = option_in<double>(given, "level").value_or(options.level);
    options.method = method_named(option_in<std::string>(given, "estimator").value_or("blind"));
    options.model = parse_matrix_model(option_in<std::string>(given, "model").value_or("auto"));
    if (const auto prior = option_in<std::string>(given, "prior")) {
        options.prior = parse_prior(fold_name(*prior));
    }
    if (const auto noise = option_in<std::string>(given, "noise")) {
        options.noise = parse_noise(fold_name(*noise));
    }
    options.learned_degree = option_in<int>(given, "learn_potential");
    options.iterations = option_in<int>(given, "iterations");
    options.rank = option_in<Index>(given, "rank");
    options.samples = option_in<Index>(given, "samples");
    options.solver = parse_solver(option_in<std::string>(given, "solver").value_or("auto"));
    options.progress = [](std::string_view, double) { heed_interrupt(); };
    options.reserve = require_free_bytes;
    check_options(options);
    return options;
}

/// The analysis works in this one copy.
void copy_matrix(const TableView& view, MatrixInput& input) {
    if (const auto* sparse = std::get_if<SparseView>(&view)) {
        input.values.emplace<SparseRows>() = Eigen::Map<const SparseRows>(
            sparse->rows, sparse->columns, sparse->starts[sparse->rows], sparse->starts,
            sparse->indices, sparse->values);
        return;
    }
    const auto& dense = std::get<DenseView>(view);
    require_free_bytes(8 * static_cast<double>(dense.rows * dense.columns), "a copy of the matrix");
    input.values.emplace<Matrix>() = map_of(dense);
}

py::tuple estimate_matrix(const py::object& matrix, std::vector<std::string> row_labels,
                          std::vector<std::string> column_labels, double relative_rounding,
                          const py::dict& given, std::optional<int> threads) {
    const TableView view = table_view(matrix);
    const MatrixOptions options = matrix_options(given);
    Record record;
    std::vector<std::string> warnings;
    {
        const Computing computing(threads);
        MatrixInput input{Matrix(), std::move(row_labels), std::move(column_labels),
                          relative_rounding};
        copy_matrix(view, input);
        MatrixFindings findings = analyse_matrix(std::move(input), options);
        std::ranges::transform(findings.doubts, findings.warnings.begin(), with_keyword);
        record = record_of(findings);
        warnings = findings.warnings;
    }
    py::list datasets;
    for (Record::Dataset& dataset : record.datasets) {
        auto* numbers = std::get_if<std::vector<double>>(&dataset.values);
        datasets.append(py::make_tuple(
            dataset.name, dataset.axes,
            numbers != nullptr ? array_of(std::move(*numbers)) : py::cast(dataset.values)));
    }
    return py::make_tuple(py::dict(py::cast(record.axes)), datasets,
                          py::dict(py::cast(record.attributes)), warnings);
}

}  // namespace

void bind_matrix(py::module_& module) {
    module.def("estimate_matrix", estimate_matrix);
}

}  // namespace structpca
