#pragma once

#include <optional>
#include <string>

#include "cli/commands.hpp"
#include "cli/output_names.hpp"
#include "io/formats/request.hpp"
#include "structpca/analysis/matrix.hpp"

namespace structpca {

/// The command line of `structpca estimate`, checked and typed.
struct EstimateRequest {
    std::string input;
    Request reading;
    Destination output;
    MatrixOptions options;
};

/// Empty if the words ask for --help. Throws InputError.
std::optional<EstimateRequest> read_estimate_request(const Arguments& arguments);

/// Prints the findings, with the warnings on stderr. `reading` is what was `understood`.
void report_findings(const EstimateRequest& request, const std::string& reading,
                     const MatrixFindings& findings);

}  // namespace structpca
