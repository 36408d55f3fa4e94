// A line for each pair: a graph's edges, or every entry of a kinship or distance matrix.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/formats/formats.hpp"
#include "io/formats/pairs/node_names.hpp"
#include "io/formats/pairs/pair_columns.hpp"
#include "io/formats/sparse/sparse_entries.hpp"
#include "io/formats/text/line_stream.hpp"
#include "io/formats/text/number_reader.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

/// The text of the weight in NetworkX's {'weight': 2.5} or {'weight': np.float64(2.5)}.
std::optional<std::string_view> weight_in_dictionary(std::string_view line) {
    constexpr std::string_view key = "'weight':";
    const std::size_t found = line.find(key);
    if (found == std::string_view::npos) {
        return std::nullopt;
    }
    line.remove_prefix(found + key.size());
    line = line.substr(0, line.find_first_of(",})"));
    return trim_blanks(line.substr(line.find('(') + 1));
}

class PairListReader {
  public:
    PairListReader(Source& source, Contents& table)
        : source_(source),
          table_(table),
          columns_(find_pair_columns(source).value()),
          numbers_(source, columns_.delimiter == ';' ? ',' : '.'),
          entries_(source.origin()) {}

    void read() {
        table_.notes = columns_.notes;
        read_lines();
        if (entries_.size() == 0) {
            source_.refuse("the file ends after its header");
        }
        const std::vector<int> numbers = nodes_.sort_integers();
        entries_.for_each([&](SparseEntry& entry) {
            entry.row = numbers[entry.row];
            entry.column = numbers[entry.column];
        });
        label_rows();
        if (!fill_matrix()) {
            fill_graph();
        }
    }

  private:
    bool must_be_complete() const { return columns_.kind != StatedKind::unstated; }

    void note(std::string_view remark) { table_.notes.push_back(source_.note(remark)); }

    void read_lines() {
        LineStream lines(source_, table_.notes);
        bool doubted = false;
        lines.for_each_record(columns_.delimiter, [&](const Line& line, const Cells& cells) {
            if (line.number < columns_.first_line) {
                return;
            }
            if (!is_comment(line.text)) {
                read_pair(line, cells);
            } else if (cells.size() == columns_.least_width && cells[0].text.size() > 1 &&
                       !std::exchange(doubted, true)) {
                table_.notes.push_back(
                    source_.note(line.number,
                                 "skipped this line and any like it as comments; a name that "
                                 "starts with # or % needs double quotes"));
            }
        });
        numbers_.finish(lines.unended(), false, table_);
    }

    void read_pair(const Line& line, const Cells& cells) {
        if (cells.size() < columns_.least_width || cells.size() > columns_.most_width) {
            source_.refuse(line.number,
                           fmt::format("this line has {}, and the other pairs have {}",
                                       counted(std::ssize(cells), "column"),
                                       cells.size() < columns_.least_width ? columns_.least_width
                                                                           : columns_.most_width));
        }
        const int first = node_at(line, cells, columns_.first);
        const int second = node_at(line, cells, columns_.second);
        const std::optional<std::string_view> text = columns_.value ? cells[*columns_.value].text
                                                     : columns_.dictionaries
                                                         ? weight_in_dictionary(line.text)
                                                         : std::nullopt;
        const double value =
            text ? numbers_.read(*text, line.number, columns_.value.value_or(2) + 1) : 1;
        weighted_ = weighted_ || text;
        if (std::isnan(value) && first_missing_line_ == 0) {
            first_missing_line_ = line.number;
        }
        entries_.add(first, second, value);
    }

    int node_at(const Line& line, const Cells& cells, const PairColumns::End& end) {
        const Cell& cell = cells[end.name];
        if (cell.text.empty()) {
            source_.refuse(line.number,
                           fmt::format("column {} is empty, and must hold a name", end.name + 1));
        }
        if (!cell.quoted && cell.text.starts_with('"')) {
            source_.refuse(line.number,
                           fmt::format("the quote in column {} is not closed; in a list "
                                       "of pairs, a name may hold no line break",
                                       end.name + 1));
        }
        if (end.family) {  // No cell holds a line break.
            return nodes_.number_of(cell_label(cells[*end.family]) + '\n' + cell_label(cell));
        }
        if (const auto number = columns_.whole_decimals ? parse_decimal(cell.text) : std::nullopt) {
            return nodes_.number_of(fmt::to_string(*number));
        }
        return cell.quoted ? nodes_.number_of(cell_label(cell)) : nodes_.number_of(cell.text);
    }

    void label_rows() {
        table_.row_labels.reserve(nodes_.names().size());
        for (const std::string& name : nodes_.names()) {
            table_.row_labels.push_back(name.substr(name.find('\n') + 1));
        }
        nodes_ = {};
    }

    std::string name_pair(Index first, Index second) const {
        return fmt::format("{} and {}", in_quotes(table_.row_labels[first]),
                           in_quotes(table_.row_labels[second]));
    }

    /// What a list that fills much of a square has put there. A place without a value is infinite.
    struct Coverage {
        Index selves = 0;
        Index absent = 0;  ///< Pairs of two things that are listed neither way.
        std::pair<Index, Index> first_absent;
        std::optional<SparseEntry> conflict;  ///< Listed twice in the same order, with two values.
        bool symmetric = true;
    };

    Coverage cover(Matrix& values) {
        Coverage coverage;
        values.setConstant(HUGE_VAL);
        entries_.for_each([&](const SparseEntry& entry) {
            double& place = values(entry.row, entry.column);
            if (!std::isinf(place) && place != entry.value && !coverage.conflict) {
                coverage.conflict = entry;
            }
            place = entry.value;
        });
        for (Index column = 0; column < values.cols(); ++column) {
            coverage.selves += std::isinf(values(column, column)) ? 0 : 1;
            for (Index row = column + 1; row < values.rows(); ++row) {
                double& below = values(row, column);
                double& above = values(column, row);
                below = std::isinf(below) ? above : below;
                above = std::isinf(above) ? below : above;
                if (std::isinf(below) && coverage.absent++ == 0) {
                    coverage.first_absent = {column, row};
                }
                coverage.symmetric = coverage.symmetric && !(below < above || above < below);
            }
        }
        return coverage;
    }

    /// Whether the list is a matrix, and not a graph: it has a value for every pair, or for most
    /// pairs and most things with themselves.
    bool fill_matrix() {
        const auto n = static_cast<Index>(table_.row_labels.size());
        const Index pairs = n * (n - 1) / 2;
        const bool crowded = 2 * static_cast<Index>(entries_.size()) > pairs;
        if (must_be_complete() && !crowded) {
            refuse_incomplete(fmt::format("it lists {} of the {} pairs of its {} people",
                                          entries_.size(), pairs, n));
        }
        if (!weighted_ || !crowded) {
            return false;
        }
        Matrix values = source_.allocate(n, n);
        const Coverage coverage = cover(values);
        if (must_be_complete()) {
            require_complete(coverage, n);
        } else if (coverage.conflict ||
                   (2 * coverage.selves <= n && (coverage.absent > 0 || !coverage.symmetric))) {
            return false;
        } else if (coverage.absent > 0) {
            note(
                fmt::format("{} of the {} pairs, such as {}, are not listed and were taken as 0; "
                            "the file may be cut short",
                            coverage.absent, pairs,
                            name_pair(coverage.first_absent.first, coverage.first_absent.second)));
        } else if (coverage.selves < n) {
            note(fmt::format("the diagonal was taken as 0 in {}, for which it is not listed",
                             counted(n - coverage.selves, "row")));
        }
        values.diagonal() =
            values.diagonal().array().isInf().select(columns_.self, values.diagonal());
        values = values.array().isInf().select(0, values);
        table_.values = std::move(values);
        table_.kind = columns_.kind;
        table_.kind_reason = columns_.kind_reason;
        return true;
    }

    void require_complete(const Coverage& coverage, Index n) const {
        if (coverage.conflict) {
            source_.refuse(
                fmt::format("it lists {} twice, with two values",
                            name_pair(coverage.conflict->row, coverage.conflict->column)));
        }
        if (coverage.absent > 0) {
            refuse_incomplete(
                fmt::format("it lacks {}, such as {}", counted(coverage.absent, "pair"),
                            name_pair(coverage.first_absent.first, coverage.first_absent.second)));
        }
        if (coverage.selves < n && (coverage.selves > 0 || std::isnan(columns_.self))) {
            refuse_incomplete(
                fmt::format("it gives the diagonal for {} of its {} people", coverage.selves, n));
        }
    }

    [[noreturn]] void refuse_incomplete(std::string_view what) const {
        source_.refuse(fmt::format(
            "{}; the file is cut short, or keeps only the close relatives or only the pairs "
            "between families, and every pair is needed",
            what));
    }

    void fill_graph() {
        if (first_missing_line_ != 0) {
            source_.refuse(first_missing_line_,
                           "this edge's weight is missing; give it one, or remove the line");
        }
        const auto n = static_cast<Index>(table_.row_labels.size());
        note_two_sides(n);
        SparseRows& graph = table_.values.emplace<SparseRows>();
        entries_.move_into(graph, n, n, 1);

        std::int64_t repeats = 0;
        bool alike = true;
        for (Index row = 0; row < n; ++row) {
            const int* columns = graph.innerIndexPtr();
            for (int at = graph.outerIndexPtr()[row] + 1; at < graph.outerIndexPtr()[row + 1];
                 ++at) {
                if (columns[at] == columns[at - 1] && columns[at] >= row) {
                    ++repeats;
                    alike = alike && graph.valuePtr()[at] == graph.valuePtr()[at - 1];
                }
            }
        }
        merge_repeats(graph, [alike](const SparseEntry& entry, const SparseEntry& next) {
            return alike ? entry.value : entry.value + next.value;
        });
        if (repeats > 0) {
            note(fmt::format("{} an edge again, either way round; {}",
                             counted(repeats, "line") + (repeats == 1 ? " lists" : " list"),
                             alike ? "each edge counts once" : "each edge's weights were added"));
        }
        table_.kind = StatedKind::graph;
        table_.kind_reason = "the file is an edge list";
    }

    /// A table in long form, with a line for each sample and feature, looks like an edge list.
    void note_two_sides(Index n) {
        std::vector<std::uint8_t> sides(n);
        entries_.for_each([&](const SparseEntry& entry) {
            sides[entry.row] |= 1;
            sides[entry.column] |= 2;
        });
        if (n > 10 && std::find(sides.begin(), sides.end(), 3) == sides.end()) {
            note(
                "no name stands in both columns; if they are a table's rows and columns, save "
                "that as a table and use `structpca pca`");
        }
    }

    Source& source_;
    Contents& table_;
    PairColumns columns_;
    NumberReader numbers_;
    NodeNames nodes_;
    SparseEntries entries_;
    bool weighted_ = false;
    std::size_t first_missing_line_ = 0;
};

}  // namespace

bool is_pair_list(const Source& source) {
    return source.read_as(Purpose::pairwise) && find_pair_columns(source);
}

Contents read_pair_list(Source& source) {
    Contents table;
    PairListReader(source, table).read();
    return table;
}

}  // namespace structpca
