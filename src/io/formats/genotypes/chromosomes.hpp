#pragma once

// What a chromosome's name says. docs/reference/genotype-formats.md has the rules.

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace structpca {

/// One spelling for each chromosome: "1" for chr01 and NC_000001.11, and "mt" for chrM.
std::string plain_chromosome(std::string_view name);

using Chromosomes = std::set<std::string, std::less<>>;

struct AutosomeChoice {
    Chromosomes others;               ///< Those that are no autosomes, as the file spells them.
    bool assumes_humans = false;      ///< Some are among them only by PLINK's numbers for humans.
    std::vector<std::string> doubts;  ///< Of those that were kept.
};

/// Sorts the chromosomes that hold markers. Those that a header only declares show the species too.
/// `autosomes` is their number, if the user gave it.
AutosomeChoice choose_autosomes(const Chromosomes& used, const Chromosomes& declared,
                                std::optional<int> autosomes);

}  // namespace structpca
