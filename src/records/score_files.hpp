#pragma once

#include "io/formats/table.hpp"
#include "records/record_file.hpp"

/// A table's scores alone, as text.
namespace structpca {

/// The labels, or 0, 1, ... if there are none.
std::vector<std::string> labels_or_numbers(std::vector<std::string> labels, Index count);

/// Their names, each made distinct and fit to name a dataset.
std::vector<std::string> text_column_names(const std::vector<TextColumn>& columns);

/// Whose conventions an .eigenvec file follows. The last is PLINK 1.9's with --double-id.
enum class PlinkStyle { plink1, plink2, double_id };

/// PLINK's eigenvectors are the scores over `norms`, and its eigenvalues those of the kinship
/// matrix: the scores' sums of squares, for each marker.
struct PlinkUnits {
    Vector norms;
    Index markers = 0;
};

/// Writes a table, or an .eigenvec file with its .eigenval. Adds to `notes` if a label changes.
void store_scores_as_text(const Destination& output, const TableFacts& table, const Matrix& scores,
                          const PlinkUnits& units, PlinkStyle style,
                          std::vector<std::string>& notes);

}  // namespace structpca
