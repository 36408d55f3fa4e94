#pragma once

#include <string>
#include <vector>

#include "cli/options.hpp"
#include "cli/output_names.hpp"
#include "io/formats/table.hpp"
#include "structpca/analysis/table_pca.hpp"

/// What `pca` and `project` read and write.
namespace structpca {

/// The options that say how a table is read and where its scores go.
std::vector<Option> table_file_options();

/// With samples in rows, as those options ask.
Contents read_table_file(const std::string& location, const CommandLine& line);

ColumnNames column_names_of(const Contents& table);

/// `new_output`, with the formats that scores have.
Destination new_scores_output(const CommandLine& line);

/// PLINK's eigenvectors are the scores over `norms`, and its eigenvalues those of the kinship
/// matrix: the scores' sums of squares, for each marker.
struct PlinkUnits {
    Vector norms;
    Index markers = 0;
};

/// Writes a table, or an .eigenvec file with its .eigenval. Adds to `notes` if a label changes.
void store_scores_as_text(const Destination& output, const TableFacts& table, const Matrix& scores,
                          const PlinkUnits& units, std::vector<std::string>& notes);

/// Adds `row_label`, which counts from 0 if the table has no labels, and any other text.
void add_row_labels(const TableFacts& table, Index rows, Record& record);

/// Adds `column_label` likewise, and the alleles of markers.
void add_column_labels(const ColumnNames& names, Record& record);

/// What `project` needs of the file that `pca` wrote.
struct StoredFit {
    TableProjection projection;
    FittedRows rows;
    std::vector<std::string> row_labels;  ///< Empty if the table had none.
    ColumnNames columns;
    Index used_columns = 0;
};

/// Throws InputError for any other file.
StoredFit read_stored_fit(const std::string& path);

/// The lines of a `warnings` attribute.
std::string as_lines(const std::vector<std::string>& texts);

}  // namespace structpca
