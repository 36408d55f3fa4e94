#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

namespace structpca {

/// A table of finite numbers, as read from a file.
struct Table {
    Eigen::MatrixXd values;
    std::vector<std::string> row_labels;     ///< Empty if the file has none.
    std::vector<std::string> column_labels;  ///< Likewise.

    /// How far the file's precision may have moved an entry v: absolute + relative |v|.
    /// Both are 0 for a table of integers.
    double relative_rounding = 0;
    double absolute_rounding = 0;

    /// What the reader decided where the file could be read in two ways. Show these to the user.
    std::vector<std::string> notes;
};

/// Reads a file in any supported format, or `file.h5:/dataset`. Throws InputError.
Table read_table(const std::string& location);

}  // namespace structpca
