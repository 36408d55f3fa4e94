#pragma once

#include "io/formats/table.hpp"
#include "records/score_files.hpp"
#include "structpca/analysis/table_pca.hpp"

/// The files of `pca` and `project`. HDF5 holds all, and the other formats the scores alone.
namespace structpca {

/// Which scores a format that holds only one kind gets.
enum class ScoreKind { denoised, unshrunk, pca };

struct ScoreStyle {
    ScoreKind kind = ScoreKind::denoised;
    PlinkStyle plink = PlinkStyle::plink1;
};

/// Widens a fit of the rows that are marked `fitted` by the others, which were `placed` on it.
/// Their gain is NaN, and by that they are known.
void add_placed_rows(TablePca& findings, const std::vector<bool>& fitted,
                     const ProjectedRows& placed);

ColumnNames column_names_of(const Contents& table);

/// `table` was read from `input`. The file gets these `warnings` in place of the findings' own, and
/// what writing has to say is added to them.
void store_fit(const Destination& output, ScoreStyle style, const std::string& input,
               const Contents& table, std::uint64_t seed, const TablePca& findings,
               std::vector<std::string>& warnings);

/// What `project` needs of the file that `pca` wrote.
struct StoredFit {
    std::string path;
    TableProjection projection;
    FittedRows rows;
    std::vector<std::string> row_labels;  ///< Empty if the table had none.
    ColumnNames columns;
    Index used_columns = 0;
    std::vector<std::string> chromosomes{};  ///< As in `TableFacts`. A fit of release 1.1 has none.
    std::vector<std::int64_t> positions{};
};

/// Throws InputError for any other file.
StoredFit read_stored_fit(const std::string& path);

/// As `store_fit`, for rows that were placed on `fit`.
void store_placed_rows(const Destination& output, ScoreStyle style, const std::string& input,
                       const Contents& table, const StoredFit& fit, const ProjectedRows& placed,
                       std::vector<std::string>& warnings);

}  // namespace structpca
