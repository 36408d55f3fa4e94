#include <fmt/format.h>

#include "cli/matrix/estimate_request.hpp"
#include "io/formats/matrix_reader.hpp"
#include "records/estimate_file.hpp"
#include "support/input_error.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace structpca {
namespace {

/// From this size on, the work takes long enough to want progress lines.
constexpr Index talkative_size = 3000;
constexpr Index talkative_nodes = 200000;

MatrixInput read_matrix_input(const std::string& location) {
    Contents contents = read_pairwise(location);
    MatrixInput input{Matrix(),
                      std::move(contents.row_labels),
                      std::move(contents.column_labels),
                      contents.relative_rounding,
                      contents.absolute_rounding,
                      std::move(contents.notes)};
    if (auto* sparse = std::get_if<SparseRows>(&contents.values)) {
        input.values.emplace<SparseRows>().swap(*sparse);
    } else {
        input.values = take_dense(contents, location);
    }
    if (contents.kind != StatedKind::unstated) {
        input.stated_model = contents.kind == StatedKind::kinship ? MatrixModel::covariance
                             : contents.kind == StatedKind::graph ? MatrixModel::graph
                                                                  : MatrixModel::distance;
        input.stated_reason = contents.kind_reason;
    }
    return input;
}

MatrixFindings analyse_file(const EstimateRequest& request) {
    MatrixOptions options = request.options;
    options.cite_label = [](const std::string& label) { return excerpt(label); };
    options.on_progress = [shown = -1, products = 0](const MatrixProgress& progress) mutable {
        if (progress.stage == MatrixProgress::Stage::allocating) {
            require_memory(progress.value,
                           fmt::format("working on a {0} x {0} matrix", progress.rows));
        } else if (progress.rows < talkative_size) {
            return;
        } else if (progress.stage == MatrixProgress::Stage::iterating) {
            fmt::print(stderr, "iteration {}: predicted MSE {:.4g}\n", progress.iteration + 1,
                       progress.value);
        } else if (progress.stage == MatrixProgress::Stage::searching) {
            if (progress.rows >= talkative_nodes && ++products % 50 == 0) {
                fmt::print(stderr, "searching the graph: {} products\n", products);
            }
        } else if (const auto tenths = static_cast<int>(10 * progress.value); tenths > shown) {
            fmt::print(stderr, "diagonalising {0} x {0}: {1}%\n", progress.rows, 10 * tenths);
            shown = tenths;
        }
    };
    try {
        return analyse_matrix(read_matrix_input(request.input), options);
    } catch (const std::invalid_argument& error) {
        throw InputError(fmt::format("{}: {}", request.input, error.what()));
    }
}

}  // namespace

ExitStatus estimate_command(const Arguments& arguments) {
    if (const std::optional<EstimateRequest> request = read_estimate_request(arguments)) {
        const MatrixFindings findings = analyse_file(*request);
        store_estimate(request->output, request->input, findings);
        report_findings(*request, findings);
    }
    return ExitStatus::done;
}

}  // namespace structpca
