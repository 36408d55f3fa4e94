#include <fmt/format.h>

#include "cli/analysis_caller.hpp"
#include "cli/matrix/estimate_request.hpp"
#include "cli/reading.hpp"
#include "io/formats/matrix_reader.hpp"
#include "records/estimate_file.hpp"
#include "support/input_error.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace structpca {
namespace {

MatrixInput as_matrix_input(Contents contents, const std::string& location) {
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

MatrixFindings analyse_file(const EstimateRequest& request, Contents contents) {
    MatrixOptions options = request.options;
    options.cite_label = [](const std::string& label) { return excerpt(label); };
    ProgressLine bar;
    options.progress = shown_on(bar);
    options.reserve = [](auto... need) { require_memory(need...); };
    try {
        MatrixFindings findings =
            analyse_matrix(as_matrix_input(std::move(contents), request.input), options);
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
        Contents contents = read_pairwise(request->input, request->reading);
        const std::string reading = understood(contents);
        const MatrixFindings findings = analyse_file(*request, std::move(contents));
        store_estimate(request->output, request->input, findings);
        report_findings(*request, reading, findings);
    }
    return ExitStatus::done;
}

}  // namespace structpca
