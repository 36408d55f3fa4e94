#pragma once

#include "structpca/analysis/matrix.hpp"

namespace structpca {

const std::string& model_name(MatrixModel model);

/// The option that rules this model out; empty if none does.
std::string option_against(MatrixModel model, const MatrixOptions& options);

}  // namespace structpca
