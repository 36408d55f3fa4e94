#pragma once

// Formats whose labels stand in files of their own, beside the numbers.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/formats/source.hpp"
#include "io/formats/table.hpp"

namespace structpca {

/// What precedes `ending` in a path that ends so, or so and in .gz.
std::optional<std::string> stem_before(std::string_view path, std::string_view ending);

/// The path, or the path and .gz, if there is such a file.
std::optional<std::string> find_companion(const std::string& path);

/// Likewise, but `source` is refused without it. `content` says what the file lists.
std::string require_companion(const Source& source, const std::string& path,
                              std::string_view content);

/// Where the lists of a Matrix Market file of cells would stand.
struct CellLists {
    std::string cells;
    std::string features;  ///< The first that exists of features.tsv, genes.tsv and peaks.bed.
};

/// Each way to name them, the closest to the file's own name first. None unless that ends in .mtx.
std::vector<CellLists> cell_list_names(const std::string& path);

/// The file of numbers that a user means by a 10x folder, a .bim or .fam file, or the prefix that
/// PLINK and GCTA take. Any other location is returned as it is.
std::string main_file(const std::string& location);

/// Every name under which a file of this input could stand: the location's own file, the file of
/// numbers, and the companions of that and of what it links to. Most of them do not exist.
std::vector<std::string> files_behind(const std::string& location);

/// Sets the row labels and families from PLINK's .fam, whose lines have `least_columns` 6, or .id.
void read_people(const std::string& path, std::size_t least_columns, TableFacts& facts);

}  // namespace structpca
