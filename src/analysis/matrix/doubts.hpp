#pragma once

#include <functional>

#include "analysis/matrix/model_choice.hpp"
#include "analysis/matrix/routes.hpp"

/// The checks that follow a route, and may withhold its prediction.
namespace structpca {

/// Names one of the rows that are analysed.
using RowNamer = std::function<std::string(Index)>;

/// The options made additive a matrix that looks like something else.
void doubt_additive_prediction(const ModelChoice& likely, const Vector& eigenvalues,
                               const CovarianceShape& shape, MatrixFindings& findings);

/// Faulty entries give negative eigenvalues too, which make a matrix of any model look additive.
void doubt_lowest_eigenvector(MatrixSpectrum& matrix, const RowNamer& name,
                              MatrixFindings& findings);

/// The doubts that hold in every model.
void add_general_doubts(Index rows, const RowNamer& name, MatrixFindings& findings);

}  // namespace structpca
