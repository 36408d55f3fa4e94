#pragma once

// What tells labels from values in the first row or column of a table, when both are numbers.

#include "io/formats/text/cells.hpp"

namespace structpca {

/// The cells from `first` on.
Cells cells_from(const Cells& cells, std::size_t first);

std::size_t count_kind(const Cells& cells, CellKind kind);
std::size_t count_filled(const Cells& cells);

/// How many cells are empty before the first that is not.
std::size_t count_margin(const Cells& cells);

bool mostly_words(const Cells& cells);
bool all_quoted(const Cells& cells);
bool all_distinct(const Cells& cells);

/// Integers with no repeat, as identifiers are.
bool distinct_integers(const Cells& cells);

/// 0, 1, 2, ... as pandas numbers its axes, or 1, 2, 3, ... as R does.
bool counts_up(const Cells& cells);

/// Rising numbers, as on an axis of times or wavelengths.
bool increases(const Cells& cells);

/// How much an edge looks like an axis of times or wavelengths.
enum class Order { none, monotone, evenly_spaced };

/// Its order, unless a quarter of the `others`, which run beside it, have as much.
Order order_unlike(const Cells& edge, const std::vector<Cells>& others);

bool same_cells(const Cells& a, const Cells& b);

/// Whether a header's cell is one of the usual names for a column of labels, such as "id".
bool names_an_index(const Cell& cell);

/// Likewise for a column of families, and for any that identifies samples, such as "IID" or "date".
bool names_a_family(const Cell& cell);
bool names_a_sample(const Cell& cell);

/// Whether a name such as "GeneID" or "No." makes labels of distinct integers. A "lipid" has it
/// too.
bool may_name_numbering(const Cell& cell);

/// The names of the columns that place a feature on a genome, such as "Chr" and "Start".
bool names_a_chromosome(const Cell& cell);
bool names_a_coordinate(const Cell& cell);

/// Whether a label is that of a line that gives the samples' groups.
bool names_a_grouping(const Cell& cell);

/// Whether a label is that of a read counter's tally of what it did not assign to a gene.
bool names_a_tally(std::string_view label);

/// Whether a label is that of a spreadsheet's closing row, such as "Total".
bool names_a_total(const Cell& cell);

}  // namespace structpca
