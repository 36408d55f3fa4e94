#include <fmt/format.h>

#include "cli/analysis_caller.hpp"
#include "cli/matrix/estimate_request.hpp"
#include "io/formats/matrix_reader.hpp"
#include "records/estimate_file.hpp"
#include "support/input_error.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace structpca {
namespace {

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
    ProgressLine bar;
    options.progress = shown_on(bar);
    options.reserve = [](auto... need) { require_memory(need...); };
    try {
        MatrixFindings findings = analyse_matrix(read_matrix_input(request.input), options);
        std::ranges::transform(findings.doubts, findings.warnings.begin(),
                               [](const Warning& doubt) { return with_remedy(doubt); });
        return findings;
    } catch (const std::invalid_argument& error) {
        throw InputError(fmt::format("{}: {}", request.input, with_remedy(error)));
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
