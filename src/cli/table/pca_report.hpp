#pragma once

#include <string>

#include "structpca/analysis/table_pca.hpp"
#include "structpca/numerics/sides.hpp"

namespace structpca {

/// How the ranks hold a table, and the most memory that any of them needs.
struct PcaPlan {
    Sides<Index> shape{};
    std::optional<Side> divided{};
    bool streamed = false;  ///< By any rank.
    double table_bytes = 0;
    double held_bytes = 0;
    double work_bytes = 0;
    std::string understood{};  ///< The report's lines on how the file was read.
    bool genotypes = false;
    Index placed_rows = 0;  ///< Besides those that are fitted.
};

/// For --dry-run.
void report_pca_plan(const std::string& input, const TablePcaOptions& options, const PcaPlan& plan);

/// Prints the size of the table, the rank, each component's figures and the held-out gain.
void report_table_pca(const std::string& input, const TablePcaOptions& options, const PcaPlan& plan,
                      const TablePca& findings);

/// Of placed rows that have few values, or none.
void note_thin_rows(const ProjectedRows& placed, std::vector<std::string>& notes);

/// Names them, by these labels if there are any.
std::string relatives_text(const std::vector<RelatedPair>& pairs,
                           const std::vector<std::string>& labels);

}  // namespace structpca
