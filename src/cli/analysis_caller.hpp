#pragma once

#include "io/formats/table.hpp"
#include "structpca/analysis/caller.hpp"
#include "support/progress.hpp"

/// The command's side of a call to `analysis`.
namespace structpca {

/// The text, with the labels of what it concerns and the flag that helps. Labels may be lacking.
std::string with_remedy(const Warning& warning, const TableFacts& table = {});
std::string with_remedy(const std::invalid_argument& refusal);

/// Shows each stage on this line.
StageListener shown_on(ProgressLine& line);

}  // namespace structpca
