#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <unordered_map>

#include "structpca/analysis/table_pca.hpp"

namespace structpca {
namespace {

void check_column_names(const ColumnNames& names) {
    const auto fits = [&](const std::vector<std::string>& list) {
        return list.empty() || std::ssize(list) == names.count;
    };
    if (names.count < 1 || !fits(names.labels) || !fits(names.counted_alleles) ||
        names.other_alleles.size() != names.counted_alleles.size()) {
        throw std::invalid_argument(
            "a table needs a column, and each list of names must be empty or name every column");
    }
}

using PlacesOfLabels = std::unordered_map<std::string_view, std::vector<Index>>;

PlacesOfLabels places_of_labels(const std::vector<std::string>& labels) {
    PlacesOfLabels places;
    for (Index j = 0; j < std::ssize(labels); ++j) {
        places[labels[j]].push_back(j);
    }
    return places;
}

std::vector<Index> match_by_label(const ColumnNames& fitted, const ColumnNames& fresh,
                                  std::vector<std::string>& notes) {
    std::vector<Index> match(fresh.count, -1);
    const PlacesOfLabels known = places_of_labels(fitted.labels);
    std::size_t unknown = 0;
    std::size_t ambiguous = 0;
    for (const auto& [label, places] : places_of_labels(fresh.labels)) {
        const auto found = known.find(label);
        if (found == known.end()) {
            unknown += places.size();
        } else if (found->second.size() != places.size()) {
            ambiguous += places.size();
        } else {
            for (std::size_t n = 0; n < places.size(); ++n) {
                match[places[n]] = found->second[n];
            }
        }
    }
    if (unknown == match.size()) {
        throw std::invalid_argument("none of its column labels is among those of the fit");
    }
    if (unknown > 0) {
        notes.push_back(fmt::format("Columns that the fit lacks are ignored: {}.", unknown));
    }
    if (ambiguous > 0) {
        notes.push_back(fmt::format(
            "Columns whose label one table repeats more often than the other are ignored: {}.",
            ambiguous));
    }
    return match;
}

std::vector<Index> match_by_place(const ColumnNames& fitted, const ColumnNames& fresh,
                                  std::vector<std::string>& notes) {
    const char* unlabelled = fitted.labels.empty() ? "the fit" : "the new table";
    if (fitted.count != fresh.count) {
        throw std::invalid_argument(
            fmt::format("it has {} columns and the fit {}, and {} has no column labels to match",
                        fresh.count, fitted.count, unlabelled));
    }
    if (fitted.labels.empty() != fresh.labels.empty()) {
        notes.push_back(
            fmt::format("Columns are matched by their order, as {} has no labels.", unlabelled));
    }
    std::vector<Index> match(fresh.count);
    for (Index j = 0; j < fresh.count; ++j) {
        match[j] = j;
    }
    return match;
}

/// PLINK writes 0, and VCF a full stop, for an allele that no sample has.
bool alleles_agree(const std::string& first, const std::string& second) {
    const auto unseen = [](const std::string& allele) { return allele == "0" || allele == "."; };
    return first == second || unseen(first) || unseen(second);
}

std::string on_other_strand(const std::string& allele) {
    const std::size_t base = std::string_view("ACGT").find(allele);
    return allele.size() == 1 && base != std::string::npos ? std::string(1, "TGCA"[base]) : allele;
}

void match_alleles(const ColumnNames& fitted, const ColumnNames& fresh, ColumnMatch& match,
                   std::vector<std::string>& notes) {
    match.flipped.resize(fresh.count);
    Index turned = 0;
    Index foreign = 0;
    Index palindromes = 0;
    for (Index j = 0; j < fresh.count; ++j) {
        const Index column = match.fitted[j];
        if (column < 0) {
            continue;
        }
        const auto matches = [&](const std::string& first, const std::string& second) {
            const std::string& counted = fitted.counted_alleles[column];
            const std::string& other = fitted.other_alleles[column];
            const bool same = alleles_agree(first, counted) && alleles_agree(second, other) &&
                              (first == counted || second == other);
            match.flipped[j] = !same && alleles_agree(first, other) &&
                               alleles_agree(second, counted) &&
                               (first == other || second == counted);
            return same || match.flipped[j];
        };
        const std::string& counted = fresh.counted_alleles[j];
        const std::string& other = fresh.other_alleles[j];
        if (matches(counted, other)) {
            palindromes += counted != other && on_other_strand(counted) == other ? 1 : 0;
        } else if (matches(on_other_strand(counted), on_other_strand(other))) {
            ++turned;
        } else {
            match.fitted[j] = -1;
            ++foreign;
        }
    }
    if (foreign > 0) {
        notes.push_back(
            fmt::format("Markers whose alleles are not the fit's are ignored: {}.", foreign));
    }
    if (turned > 0) {
        notes.push_back(fmt::format("Markers on the other strand are turned round: {}.", turned));
    }
    if (turned > 0 && palindromes > 0) {
        notes.push_back(fmt::format(
            "A/T and C/G markers do not show their strand, and may be the wrong way round: {}.",
            palindromes));
    }
}

}  // namespace

ColumnMatch match_columns(const ColumnNames& fitted, const ColumnNames& fresh,
                          std::vector<std::string>& notes) {
    check_column_names(fitted);
    check_column_names(fresh);
    const bool labelled = !fitted.labels.empty() && !fresh.labels.empty();
    ColumnMatch match{
        labelled ? match_by_label(fitted, fresh, notes) : match_by_place(fitted, fresh, notes), {}};
    if (!fitted.counted_alleles.empty() && !fresh.counted_alleles.empty()) {
        match_alleles(fitted, fresh, match, notes);
    } else if (!fitted.counted_alleles.empty()) {
        notes.emplace_back("The new table names no alleles, so it must count those of the fit.");
    }
    const Index matched = fresh.count - std::count(match.fitted.begin(), match.fitted.end(), -1);
    if (matched == 0) {
        throw std::invalid_argument("no column matches one of the fit");
    }
    if (matched < fitted.count) {
        notes.push_back(
            fmt::format("The new table has {} of the fit's {} columns.", matched, fitted.count));
    }
    return match;
}

}  // namespace structpca
