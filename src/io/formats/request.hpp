#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace structpca {

/// What a file is read as, which settles what may be missing from it and which layouts it may have.
enum class Purpose {
    complete,  ///< A matrix with every entry.
    samples,   ///< A table with a row for each sample.
    pairwise,  ///< A value for each pair of things: a symmetric matrix or a graph.
};

/// Which line of a text table names the columns.
struct HeaderRule {
    enum class Kind { guessed, none, first, line };
    Kind kind = Kind::guessed;
    std::size_t line = 0;  ///< From 1.
};

/// What the user says of a file.
struct Request {
    Purpose purpose = Purpose::complete;

    /// Leaves the values in the file, as `Contents::lines`, if its format allows that.
    bool by_lines = false;

    bool all_chromosomes = false;    ///< Keeps the markers on X, Y and MT.
    std::optional<int> autosomes{};  ///< How many of the numbered chromosomes are autosomes.

    HeaderRule header{};
    std::optional<std::size_t> label_columns{};  ///< How many leading columns hold no values.
    std::vector<std::string> missing_codes{};    ///< Besides NA and its like.

    /// The file's columns by name, pattern or number. Without any, all are read.
    std::vector<std::string> columns{};
    std::vector<std::string> dropped_columns{};

    bool is_missing_code(std::string_view text) const {
        return std::ranges::find(missing_codes, text) != missing_codes.end();
    }

    bool states_layout() const { return header.kind != HeaderRule::Kind::guessed || label_columns; }
    bool chooses_columns() const { return !columns.empty() || !dropped_columns.empty(); }
};

}  // namespace structpca
