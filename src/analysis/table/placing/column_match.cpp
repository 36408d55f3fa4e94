#include "analysis/table/placing/column_match.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <unordered_map>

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

// Why a column has no match, in place of its fitted column.
constexpr Index unknown_column = -1;
constexpr Index repeated_column = -2;
constexpr Index foreign_marker = -3;

std::vector<Index> match_by_label(const ColumnNames& fitted, const ColumnNames& fresh) {
    std::vector<Index> match(fresh.count, unknown_column);
    const PlacesOfLabels known = places_of_labels(fitted.labels);
    for (const auto& [label, places] : places_of_labels(fresh.labels)) {
        if (const auto found = known.find(label); found != known.end()) {
            const bool as_often = found->second.size() == places.size();
            for (std::size_t n = 0; n < places.size(); ++n) {
                match[places[n]] = as_often ? found->second[n] : repeated_column;
            }
        }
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
bool is_unseen(const std::string& allele) {
    return allele == "0" || allele == ".";
}

bool alleles_agree(const std::string& first, const std::string& second) {
    return first == second || is_unseen(first) || is_unseen(second);
}

std::string on_other_strand(const std::string& allele) {
    const std::size_t base = std::string_view("ACGT").find(allele);
    return allele.size() == 1 && base != std::string::npos ? std::string(1, "TGCA"[base]) : allele;
}

struct AlleleFit {
    bool flipped = false;  ///< The new table counts the other allele.
    bool turned = false;   ///< It reads the other strand.
};

/// Nothing if the alleles of the new table's marker `j` cannot be those of the fit's `column`.
std::optional<AlleleFit> fit_alleles(const ColumnNames& fitted, Index column,
                                     const ColumnNames& fresh, Index j) {
    const auto same = [&](const std::string& first, const std::string& second) {
        const std::string& counted = fitted.counted_alleles[column];
        const std::string& other = fitted.other_alleles[column];
        return alleles_agree(first, counted) && alleles_agree(second, other) &&
               (first == counted || second == other);
    };
    for (const bool turned : {false, true}) {
        const auto read = [&](const std::string& allele) {
            return turned ? on_other_strand(allele) : allele;
        };
        const std::string one = read(fresh.counted_alleles[j]);
        const std::string another = read(fresh.other_alleles[j]);
        if (same(one, another) || same(another, one)) {
            return AlleleFit{!same(one, another), turned};
        }
    }
    return std::nullopt;
}

/// Whether most markers that their labels have matched lie at one site in both tables. They do not
/// if the positions are of two genome builds, and equal ones then mean nothing.
bool sites_agree(const MarkerSites& sites, const std::vector<Index>& match,
                 std::vector<std::string>& notes) {
    Index compared = 0;
    Index moved = 0;
    for (Index j = 0; j < std::ssize(match); ++j) {
        if (match[j] >= 0 && !sites.fresh[j].empty() && !sites.fitted[match[j]].empty()) {
            ++compared;
            moved += sites.fresh[j] != sites.fitted[match[j]] ? 1 : 0;
        }
    }
    if (moved > 0) {
        notes.push_back(fmt::format(
            "Markers matched by name that lie at another position than the fit's: {}. That is "
            "right between genome builds, and wrong if the names only number the markers.",
            moved));
    }
    return 2 * moved <= compared;
}

/// Gives the markers without a match the fitted ones that are left at their sites.
void match_by_site(const ColumnNames& fitted, const ColumnNames& fresh, const MarkerSites& sites,
                   std::vector<Index>& match, std::vector<std::string>& notes) {
    std::vector<bool> taken(fitted.count);
    for (const Index column : match) {
        if (column >= 0) {
            taken[column] = true;
        }
    }
    PlacesOfLabels left;
    for (Index column = 0; column < fitted.count; ++column) {
        if (!taken[column] && !sites.fitted[column].empty()) {
            left[sites.fitted[column]].push_back(column);
        }
    }
    Index found = 0;
    Index turned = 0;
    // Of several markers at a site, those that show both alleles on the same strand choose first.
    for (const bool strict : {true, false}) {
        for (Index j = 0; j < fresh.count; ++j) {
            const auto here = match[j] < 0 ? left.find(sites.fresh[j]) : left.end();
            if (here == left.end()) {
                continue;
            }
            const bool partial =
                is_unseen(fresh.counted_alleles[j]) || is_unseen(fresh.other_alleles[j]);
            const auto chosen = std::ranges::find_if(here->second, [&](Index column) {
                // A reference call of A is not the A of a deletion from AT to A.
                const bool indel =
                    fitted.counted_alleles[column].size() != fitted.other_alleles[column].size();
                const auto alleles = fit_alleles(fitted, column, fresh, j);
                return alleles && (strict ? !partial && !alleles->turned : !indel) &&
                       // Nor is an insertion from A to AT that deletion.
                       !(indel && alleles->flipped);
            });
            if (chosen != here->second.end()) {
                match[j] = *chosen;
                here->second.erase(chosen);
                ++found;
                turned +=
                    fit_alleles(fitted, match[j], fresh, j).value_or(AlleleFit()).turned ? 1 : 0;
            } else if (!here->second.empty()) {
                match[j] = foreign_marker;
            }
        }
    }
    if (found > 0) {
        notes.push_back(fmt::format(
            "Markers matched by position and alleles, as their names differ: {}.", found));
    }
    // A sample called at all sites has a base at any position, and it always fits one strand.
    if (4 * turned > found) {
        notes.emplace_back(
            "Many of those fit only on the other strand, as by chance between two genome builds. "
            "Check that both tables are of one build.");
    }
}

void orient_markers(const ColumnNames& fitted, const ColumnNames& fresh, ColumnMatch& match,
                    std::vector<std::string>& notes) {
    match.flipped.resize(fresh.count);
    Index turned = 0;
    Index palindromes = 0;
    for (Index j = 0; j < fresh.count; ++j) {
        const Index column = match.fitted[j];
        if (const auto alleles =
                column < 0 ? std::nullopt : fit_alleles(fitted, column, fresh, j)) {
            const std::string& counted = fresh.counted_alleles[j];
            const std::string& other = fresh.other_alleles[j];
            match.flipped[j] = alleles->flipped;
            turned += alleles->turned ? 1 : 0;
            palindromes += counted != other && on_other_strand(counted) == other ? 1 : 0;
        }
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

/// Says how many columns are ignored for each reason, and then marks them all alike.
void note_ignored_columns(std::vector<Index>& match, std::vector<std::string>& notes) {
    for (const auto& [reason, which] :
         {std::pair{unknown_column, "Columns that the fit lacks"},
          std::pair{repeated_column,
                    "Columns whose label one table repeats more often than the other"},
          std::pair{foreign_marker, "Markers whose alleles are not the fit's"}}) {
        if (const auto count = std::ranges::count(match, reason); count > 0) {
            notes.push_back(fmt::format("{} are ignored: {}.", which, count));
        }
        std::ranges::replace(match, reason, unknown_column);
    }
}

}  // namespace

ColumnMatch match_columns(const ColumnNames& fitted, const ColumnNames& fresh,
                          std::vector<std::string>& notes) {
    return match_columns(fitted, fresh, {}, notes);
}

ColumnMatch match_columns(const ColumnNames& fitted, const ColumnNames& fresh,
                          const MarkerSites& sites, std::vector<std::string>& notes) {
    check_column_names(fitted);
    check_column_names(fresh);
    const bool labelled = !fitted.labels.empty() && !fresh.labels.empty();
    const bool alleles = !fitted.counted_alleles.empty() && !fresh.counted_alleles.empty();
    const bool sited = alleles && std::ssize(sites.fitted) == fitted.count &&
                       std::ssize(sites.fresh) == fresh.count;
    ColumnMatch match{
        labelled ? match_by_label(fitted, fresh) : match_by_place(fitted, fresh, notes), {}};
    for (Index j = 0; alleles && j < fresh.count; ++j) {
        if (match.fitted[j] >= 0 && !fit_alleles(fitted, match.fitted[j], fresh, j)) {
            match.fitted[j] = foreign_marker;
        }
    }
    if (sited && sites_agree(sites, match.fitted, notes)) {
        match_by_site(fitted, fresh, sites, match.fitted, notes);
    }
    if (std::ranges::count(match.fitted, unknown_column) == fresh.count) {
        throw std::invalid_argument(
            fmt::format("none of its column labels is among those of the fit{}",
                        sited ? ", nor any position; are both of one genome build?" : ""));
    }
    note_ignored_columns(match.fitted, notes);
    if (alleles) {
        orient_markers(fitted, fresh, match, notes);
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
