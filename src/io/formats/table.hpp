#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "structpca/numerics/table_values.hpp"

namespace structpca {

class LineFile;

/// What a file says that its symmetric matrix is, by its format or its header.
enum class StatedKind { unstated, kinship, distance, similarity, graph };

/// A column of text beside a table's numbers.
struct TextColumn {
    std::string name;
    std::vector<std::string> cells;  ///< One for each row.
};

/// Where a table that has all the cells of an AnnData file lies in that file.
struct AnnDataPlace {
    std::string path;  ///< Empty for any other table.
    std::string layer;
    Index genes = 0;
    std::vector<Index> columns;  ///< Which of the genes the table has.
};

/// All that a file tells besides its numbers. A list that the file lacks is empty.
struct TableFacts {
    std::vector<std::string> row_labels;
    std::vector<std::string> column_labels;
    std::vector<TextColumn> text_columns;  ///< Besides the one that gave the row labels.

    std::vector<std::string> row_families;     ///< PLINK's family of each person.
    std::vector<std::string> counted_alleles;  ///< For each marker, the allele that is counted.
    std::vector<std::string> other_alleles;
    std::vector<std::string> chromosomes;  ///< For each marker, as the file spells it.
    std::vector<std::int64_t> positions;   ///< In base pairs; 0 if unknown.

    bool from_vcf = false;  ///< A person's one name may join a family's to their own.
    AnnDataPlace anndata;

    StatedKind kind = StatedKind::unstated;
    std::string kind_reason;  ///< Completes "because ...", as in "the file is an edge list".

    /// How far the file's precision may have moved an entry v: absolute + relative |v|.
    /// Both are 0 for a table of integers.
    double relative_rounding = 0;
    double absolute_rounding = 0;

    /// Where a text table's header and labels are, for the report. Empty for other formats.
    std::string layout;

    /// What the reader decided where the file could be read in two ways. Show these to the user.
    std::vector<std::string> notes;
};

/// A dense table of finite numbers.
struct Table : TableFacts {
    Matrix values;
};

/// A file's numbers in the form that keeps them small. NaN marks a missing one; none is infinite.
/// Sparse values are compressed, with each row's columns in rising order.
struct Contents : TableFacts {
    TableValues values;
    std::shared_ptr<LineFile> lines;  ///< If the values are still in the file, and not above.

    Contents() = default;
    /// Eigen 3.4 copies a sparse matrix that is asked to move, so these two swap it instead.
    Contents(Contents&& other) noexcept;             // NOLINT(bugprone-exception-escape)
    Contents& operator=(Contents&& other) noexcept;  // NOLINT(bugprone-exception-escape)
};

/// Its rows and columns, wherever its values are.
std::pair<Index, Index> shape_of(const Contents& contents);

/// Throws InputError for an entry that is not finite, whose row and column count from 0.
[[noreturn]] void refuse_entry(const std::string& origin, Index row, Index column, double value);

/// Takes the values out as a dense matrix. One that does not fit in memory is refused with
/// InputError, in whose message `origin` names the file.
Matrix take_dense(Contents& contents, const std::string& origin);

}  // namespace structpca
