#pragma once

#include <string>
#include <vector>

#include "io/formats/containers/sheet_cells.hpp"

namespace structpca {

/// What the sheets of a workbook have in common.
struct SheetContext {
    SharedStrings strings;
    CellStyles styles;
    bool days_from_1904 = false;
    bool uncalculated = false;  ///< Its writer left the formulas to whoever opens it.
};

/// The cells of a sheet between tabs. Line n is row n, and every line with a cell is equally wide.
std::string sheet_text(const XmlArchive& archive, const std::string& part,
                       const SheetContext& context, std::vector<std::string>& notes);

}  // namespace structpca
