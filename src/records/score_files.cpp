#include "records/score_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "records/csv.hpp"

namespace structpca {
namespace {

std::string scores_as_csv(const TableFacts& facts, const Matrix& scores) {
    Table table{facts, scores};
    table.column_labels.clear();
    for (Index c = 0; c < scores.cols(); ++c) {
        table.column_labels.push_back(fmt::format("PC{}", c + 1));
    }
    return csv_of(table);
}

/// PLINK splits a line at any blank, and takes a line that starts with # for a header.
std::string plink_word(std::string label, bool& changed) {
    const std::string original = label;
    std::replace_if(
        label.begin(), label.end(), [](unsigned char c) { return c <= ' '; }, '_');
    if (label.empty() || label.front() == '#') {
        label.insert(0, 1, '_');
    }
    changed = changed || label != original;
    return label;
}

std::string scores_as_eigenvec(const TableFacts& table, const Matrix& scores, const Vector& norms,
                               std::vector<std::string>& notes) {
    const std::vector<std::string> people = labels_or_numbers(table.row_labels, scores.rows());
    const auto& families = table.row_families.empty() ? people : table.row_families;
    bool changed = false;
    std::string text;
    for (Index row = 0; row < scores.rows(); ++row) {
        text += plink_word(families[row], changed) + ' ' + plink_word(people[row], changed);
        for (Index c = 0; c < scores.cols(); ++c) {
            fmt::format_to(std::back_inserter(text), " {:.9g}",
                           norms[c] > 0 ? scores(row, c) / norms[c] : 0.0);
        }
        text += '\n';
    }
    if (changed) {
        notes.emplace_back("Labels that PLINK could not read, as with blanks, have underscores.");
    }
    return text;
}

}  // namespace

std::vector<std::string> labels_or_numbers(std::vector<std::string> labels, Index count) {
    for (auto number = std::ssize(labels); number < count; ++number) {
        labels.push_back(std::to_string(number));
    }
    return labels;
}

void store_scores_as_text(const Destination& output, const TableFacts& table, const Matrix& scores,
                          const PlinkUnits& units, std::vector<std::string>& notes) {
    if (output.format != OutputFormat::eigenvec) {
        store_table(output, scores_as_csv(table, scores));
        return;
    }
    std::string eigenvalues;
    for (const double norm : units.norms) {
        eigenvalues += fmt::format("{:.9g}\n", norm * norm / static_cast<double>(units.markers));
    }
    output.files.write({text_writer(scores_as_eigenvec(table, scores, units.norms, notes)),
                        text_writer(eigenvalues)});
}

}  // namespace structpca
