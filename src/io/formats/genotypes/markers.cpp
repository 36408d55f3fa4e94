#include "io/formats/genotypes/markers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/formats/room.hpp"
#include "io/formats/subset.hpp"
#include "io/formats/text/cells.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

/// R writes 100000 as 1e+05. What is no number is unknown, and so 0.
std::int64_t base_pairs(std::string_view position) {
    const auto whole = parse_count(position);
    const double number = whole ? static_cast<double>(*whole) : parse_decimal(position).value_or(0);
    return std::abs(number) < 1e15 ? static_cast<std::int64_t>(number) : 0;
}

std::string where_left_out(const AutosomeChoice& choice) {
    constexpr std::size_t most_listed = 6;
    std::vector<std::string_view> names(choice.others.begin(), choice.others.end());
    if (names.size() > most_listed) {
        names.resize(most_listed);
        names.back() = "...";
    }
    return fmt::format("on sex chromosomes or MT ({}); --all-chromosomes keeps them{}",
                       fmt::join(names, ", "),
                       choice.assumes_humans ? ". The numbers were read as PLINK's for humans; for "
                                               "another species give --autosomes N"
                                             : "");
}

}  // namespace

std::uint8_t* append_marker(const Source& source, PackedGenotypes& genotypes) {
    std::vector<std::uint8_t>& codes = genotypes.codes;
    const std::size_t used = codes.size();
    const std::size_t needed = used + bytes_per_marker(genotypes.samples);
    if (needed > codes.capacity()) {
        require_room(source.origin(), fmt::format("reading on after {} markers", genotypes.markers),
                     1.5 * static_cast<double>(needed));
        codes.reserve(needed + needed / 2);
    }
    codes.resize(needed);
    ++genotypes.markers;
    return codes.data() + used;
}

void MarkerList::reserve(std::size_t markers) {
    for (auto* list : {&table_.column_labels, &table_.counted_alleles, &table_.other_alleles,
                       &table_.chromosomes}) {
        list->reserve(markers);
    }
    table_.positions.reserve(markers);
}

void MarkerList::add(const Marker& marker) {
    table_.chromosomes.emplace_back(marker.chromosome);
    table_.positions.push_back(base_pairs(marker.position));
    // The alleles are in order, so that the label is the same whichever of them a file counts.
    const auto [first, second] = std::minmax(marker.counted_allele, marker.other_allele);
    table_.column_labels.push_back(
        marker.name != "."
            ? std::string(marker.name)
            : fmt::format("{}:{}:{}:{}", marker.chromosome, marker.position, first, second));
    table_.counted_alleles.emplace_back(marker.counted_allele);
    table_.other_alleles.emplace_back(marker.other_allele);
}

void leave_out_markers(Contents& table, const Request& request, const std::string& origin,
                       const Chromosomes& declared) {
    const auto note = [&](const std::string& remark) { return origin + ": " + remark; };
    const std::int64_t markers = std::ssize(table.positions);
    if (markers == 0) {
        throw InputError(note("the file holds no marker with genotypes"));
    }
    const Chromosomes used(table.chromosomes.begin(), table.chromosomes.end());
    const AutosomeChoice choice = request.all_chromosomes
                                      ? AutosomeChoice()
                                      : choose_autosomes(used, declared, request.autosomes);
    std::vector<bool> wanted(markers);
    std::int64_t negative = 0;
    std::int64_t elsewhere = 0;
    for (std::int64_t marker = 0; marker < markers; ++marker) {
        if (table.positions[marker] < 0) {
            ++negative;
        } else if (choice.others.contains(table.chromosomes[marker])) {
            ++elsewhere;
        } else {
            wanted[marker] = true;
        }
    }
    if (negative == markers) {
        throw InputError(note(
            "all its markers have a negative position, which excludes them; write 0 for one that "
            "is unknown"));
    }
    if (negative + elsewhere == markers) {
        throw InputError(note("all its markers are " + where_left_out(choice)));
    }
    if (negative > 0) {
        table.notes.push_back(note(fmt::format("left out {} of negative position, as PLINK does",
                                               counted(negative, "marker"))));
    }
    if (elsewhere > 0) {
        table.notes.push_back(note(
            fmt::format("left out {} {}", counted(elsewhere, "marker"), where_left_out(choice))));
    }
    for (const std::string& doubt : choice.doubts) {
        table.notes.push_back(note(doubt));
    }
    if (negative + elsewhere > 0) {
        keep_columns(table, wanted);
    }
}

}  // namespace structpca
