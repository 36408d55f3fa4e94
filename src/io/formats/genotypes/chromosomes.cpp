#include "io/formats/genotypes/chromosomes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/formats/text/cells.hpp"

namespace structpca {
namespace {

constexpr std::uint64_t human_autosomes = 22;

/// After the last autosome PLINK numbers X, Y, the part of X that pairs with Y, and MT.
constexpr std::uint64_t codes_after_autosomes = 4;
constexpr std::uint64_t paired_part_code = 3;

/// RefSeq numbers the autosomes of a genome in a row, and then X and Y.
struct RefSeqGenome {
    std::uint64_t first;
    std::uint64_t autosomes;
    std::uint64_t mitochondrion;
};

constexpr std::array human_and_mouse{RefSeqGenome{1, human_autosomes, 12920},
                                     RefSeqGenome{67, 19, 5089}};

std::string chromosome_of_accession(const std::string& name) {
    const std::uint64_t number = parse_count(name.substr(3, name.find('.') - 3)).value_or(0);
    for (const auto& [first, autosomes, mitochondrion] : human_and_mouse) {
        if (number == mitochondrion) {
            return "mt";
        }
        if (number >= first && number < first + autosomes + 2) {
            const std::uint64_t place = number - first + 1;
            return place <= autosomes ? std::to_string(place) : place == autosomes + 1 ? "x" : "y";
        }
    }
    return name;
}

/// RefSeq's and GenBank's names for whole chromosomes.
bool is_accession(std::string_view plain) {
    return plain.starts_with("nc_") ||
           (plain.starts_with("cm") && plain.size() >= 8 && parse_count(plain.substr(2, 6)));
}

/// From I to XXXIX, and 0 for any other text.
std::uint64_t roman_value(std::string_view plain) {
    constexpr std::array<std::string_view, 10> units{"",  "i",  "ii",  "iii",  "iv",
                                                     "v", "vi", "vii", "viii", "ix"};
    const std::size_t tens = std::min(plain.find_first_not_of('x'), plain.size());
    const auto unit = std::find(units.begin(), units.end(), plain.substr(tens)) - units.begin();
    return tens > 3 || unit == std::ssize(units) ? 0 : 10 * tens + unit;
}

/// What all the names of a file show of its genome.
struct Karyotype {
    std::set<std::uint64_t> numbers;
    std::uint64_t highest_roman = 0;  ///< Apart from X.
    bool names_sex = false;           ///< X or Z goes by its letter, and so has no number.

    void add(const std::string& plain) {
        if (plain == "x" || plain == "z") {
            names_sex = true;
        } else if (const auto number = parse_count(plain)) {
            numbers.insert(*number);
        } else {
            highest_roman = std::max(highest_roman, roman_value(plain));
        }
    }

    std::uint64_t highest() const { return numbers.empty() ? 0 : *numbers.rbegin(); }

    bool fits_humans() const { return highest() <= human_autosomes + codes_after_autosomes; }

    /// Whether this number may be PLINK's for a sex chromosome of another species. A whole genome
    /// that ends at 19, 20 or 21 may be a pig's, a mouse's or a rat's; PLINK has no code over 99.
    bool may_be_sex_code(std::uint64_t number) const {
        const bool short_genome =
            highest() >= 19 && highest() < human_autosomes && 2 * numbers.size() > highest();
        return !names_sex && number + codes_after_autosomes > highest() &&
               (short_genome || (!fits_humans() && highest() <= 99));
    }
};

}  // namespace

std::string plain_chromosome(std::string_view name) {
    std::string plain = lower_ascii(name);
    plain.erase(0, plain.starts_with("chr") ? 3 : 0);
    if (const auto number = parse_count(plain)) {
        return std::to_string(*number);
    }
    if (plain == "m" || plain == "mito" || plain == "mtdna") {
        return "mt";
    }
    return plain.starts_with("nc_") ? chromosome_of_accession(plain) : plain;
}

AutosomeChoice choose_autosomes(const Chromosomes& used, const Chromosomes& declared,
                                std::optional<int> autosomes) {
    Karyotype genome;
    for (const Chromosomes* names : {&used, &declared}) {
        for (const std::string& name : *names) {
            genome.add(plain_chromosome(name));
        }
    }
    const bool x_is_ten =
        autosomes ? genome.highest_roman > 0 && *autosomes >= 10 : genome.highest_roman >= 9;
    const std::uint64_t last = autosomes ? *autosomes : human_autosomes;
    AutosomeChoice choice;
    std::set<std::string> doubts;
    for (const std::string& name : used) {
        const std::string plain = plain_chromosome(name);
        const std::uint64_t number = parse_count(plain).value_or(0);
        const bool past = number > last && (genome.names_sex || number != last + paired_part_code);
        if (plain == "x" ? !x_is_ten
                         : plain == "y" || plain == "z" || plain == "w" || plain == "mt") {
            choice.others.insert(name);
        } else if (is_accession(plain)) {
            doubts.insert(
                "accession numbers do not show which chromosomes are X, Y and MT, so these were "
                "kept; rename them with bcftools annotate --rename-chrs, or give "
                "--all-chromosomes");
        } else if (autosomes) {
            if (past || roman_value(plain) > last) {
                choice.others.insert(name);
            }
        } else if (plain == "x") {
            doubts.insert(
                fmt::format("{} was kept as chromosome ten, since others have Roman numerals; "
                            "--autosomes N says how many are autosomes",
                            name));
        } else if (past && genome.fits_humans() && !genome.names_sex) {
            choice.others.insert(name);
            choice.assumes_humans = true;
        } else if (past && genome.fits_humans()) {
            doubts.insert(
                "chromosomes numbered over 22 were kept as autosomes, since the sex chromosome "
                "has a letter; --autosomes N says how many are autosomes");
        } else if (genome.may_be_sex_code(number)) {
            doubts.insert(fmt::format(
                "chromosomes up to {} were all kept as autosomes, but PLINK gives X the number "
                "after the last one (20 in mice, 30 in cattle); --autosomes N says how many are "
                "autosomes",
                genome.highest()));
        }
    }
    choice.doubts.assign(doubts.begin(), doubts.end());
    return choice;
}

}  // namespace structpca
