#include "records/score_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <set>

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

/// PLINK 1.9 splits a VCF file's name at its one underscore, and refuses a file with any other.
void split_vcf_names(std::vector<std::string>& families, std::vector<std::string>& people,
                     std::vector<std::string>& notes) {
    const auto is_odd = [](const std::string& name) {
        return std::ranges::count(name, '_') > 1 || name.starts_with('_') || name.ends_with('_');
    };
    if (std::ranges::any_of(people, is_odd)) {
        return;
    }
    for (std::size_t row = 0; row < people.size(); ++row) {
        if (const std::size_t mark = people[row].find('_'); mark != std::string::npos) {
            families[row].erase(mark);
            people[row].erase(0, mark + 1);
        }
    }
    if (families != people) {
        notes.emplace_back(
            "The .eigenvec file splits names at _ into family and person, as PLINK 1.9 does. For "
            "PLINK 2 add --eigenvec plink2, and for PLINK's --double-id add --eigenvec double-id.");
    }
}

std::string scores_as_eigenvec(const TableFacts& table, const Matrix& scores, const Vector& norms,
                               PlinkStyle style, std::vector<std::string>& notes) {
    std::vector<std::string> people = labels_or_numbers(table.row_labels, scores.rows());
    std::vector<std::string> families = table.row_families.empty() ? people : table.row_families;
    if (table.from_vcf && style == PlinkStyle::plink1) {
        split_vcf_names(families, people, notes);
    }
    const bool second = style == PlinkStyle::plink2;
    const bool with_families =
        !second || std::ranges::any_of(table.row_families, [](const auto& f) { return f != "0"; });
    const char gap = second ? '\t' : ' ';
    std::string text;
    if (second) {
        text = with_families ? "#FID\tIID" : "#IID";
        for (Index c = 0; c < scores.cols(); ++c) {
            text += fmt::format("\tPC{}", c + 1);
        }
        text += '\n';
    }
    bool changed = false;
    for (Index row = 0; row < scores.rows(); ++row) {
        if (with_families) {
            text += plink_word(families[row], changed) + gap;
        }
        text += plink_word(people[row], changed);
        for (Index c = 0; c < scores.cols(); ++c) {
            fmt::format_to(std::back_inserter(text), "{}{:.9g}", gap,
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

std::vector<std::string> text_column_names(const std::vector<TextColumn>& columns) {
    std::vector<std::string> names;
    std::set<std::string> taken;
    for (const TextColumn& column : columns) {
        std::string name = column.name;
        std::ranges::replace(name, '/', '_');
        while (!taken.insert(name).second) {
            name += '_';
        }
        names.push_back(name);
    }
    return names;
}

void store_scores_as_text(const Destination& output, const TableFacts& table, const Matrix& scores,
                          const PlinkUnits& units, PlinkStyle style,
                          std::vector<std::string>& notes) {
    if (output.format != OutputFormat::eigenvec) {
        store_table(output, scores_as_csv(table, scores));
        return;
    }
    std::string eigenvalues;
    for (const double norm : units.norms) {
        eigenvalues += fmt::format("{:.9g}\n", norm * norm / static_cast<double>(units.markers));
    }
    output.files.write({text_writer(scores_as_eigenvec(table, scores, units.norms, style, notes)),
                        text_writer(eigenvalues)});
}

}  // namespace structpca
