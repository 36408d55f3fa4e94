// A user's table to its components, and new rows to their scores.
#include "analysis/table/placing/projection_arrays.hpp"
#include "analysis/table/stored_table.hpp"
#include "python/bindings/calls.hpp"

namespace structpca {
namespace {

/// In a pickled `PCA`, an array's key is its dataset's name without this prefix.
py::str key_of(const ProjectionArray& array) {
    return py::str(array.name).attr("removeprefix")("projection_");
}

/// The attributes, and each dataset as an array of its own shape.
py::dict dict_of(Record record) {
    const py::dict lengths(py::cast(record.axes));
    py::dict entries(py::cast(record.attributes));
    for (auto& [name, axes, values] : record.datasets) {
        py::list shape;
        for (const std::string& axis : axes) {
            shape.append(lengths[axis.c_str()]);
        }
        entries[name.c_str()] =
            array_of(std::get<std::vector<double>>(std::move(values))).attr("reshape")(shape);
    }
    return entries;
}

py::dict fit_table(const py::object& table, std::optional<Index> rank, bool scale, bool counts,
                   bool poisson, const std::string& solver, std::uint64_t seed,
                   std::optional<int> threads) {
    const auto values = table_storage(table);
    TablePcaOptions options;
    options.rank = rank;
    options.least_rank = 1;
    options.scaling = scale ? ColumnScaling::unit_variance : ColumnScaling::none;
    options.counts = counts;
    options.poisson = poisson;
    options.solver = parse_solver(solver);
    options.seed = seed;
    options.reserve = require_free_bytes;
    options.progress = [](std::string_view, double) { heed_interrupt(); };
    TablePca fit;
    {
        const Computing computing(threads);
        fit = table_pca(values, options);
    }
    py::dict found = dict_of(record_of(fit));
    py::dict projection("counts"_a = counts, "poisson"_a = poisson);
    for_each_array(fit.projection, [&](const ProjectionArray& array, const auto&) {
        if (found.contains(array.name)) {
            projection[key_of(array)] = found[array.name.c_str()];
        }
    });
    found["projection"] = projection;
    py::list warnings;
    for (const Warning& warning : fit.doubts) {
        warnings.append(with_keyword(warning));
    }
    found["warnings"] = warnings;
    return found;
}

py::object project_table(const py::dict& stored, const std::string& kind, const py::object& table,
                         std::optional<int> threads) {
    const auto values = table_storage(table);
    const auto find = [&](const ProjectionArray& array) {
        const py::str key = key_of(array);
        return array.optional && !stored.contains(key) ? Matrix() : matrix_view(stored[key]).eval();
    };
    const TableProjection projection = projection_from(
        stored["counts"].cast<bool>(), stored.attr("get")("poisson", false).cast<bool>(), find);
    const FittedRows known = fitted_rows_from(find);
    ProjectedRows placed;
    {
        const Computing computing(threads);
        placed = project_rows(projection, values, {}, known);
    }
    if (kind == "pca") {
        return py::make_tuple(array_of(std::move(placed.pca_scores)), array_of(Matrix()));
    }
    const bool unshrunk = kind == "unshrunk";
    return py::make_tuple(array_of(std::move(unshrunk ? placed.unshrunk_scores : placed.scores)),
                          array_of(std::move(unshrunk ? placed.unshrunk_sd : placed.score_sd)));
}

}  // namespace

void bind_table(py::module_& module) {
    module.def("fit_table", fit_table);
    module.def("project_table", project_table);
}

}  // namespace structpca
