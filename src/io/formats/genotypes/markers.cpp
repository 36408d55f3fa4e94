#include "io/formats/genotypes/markers.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/formats/lines/line_file.hpp"
#include "io/formats/room.hpp"
#include "io/formats/text/cells.hpp"
#include "support/wording.hpp"

namespace structpca {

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

void MarkerList::add(const Marker& marker) {
    std::string chromosome = lower_ascii(marker.chromosome);
    chromosome.erase(0, chromosome.starts_with("chr") ? 3 : 0);
    const std::uint64_t number = parse_count(chromosome).value_or(0);
    human_numbers_ = human_numbers_ && number <= 26;
    // PLINK numbers X, Y and MT 23, 24 and 26. It keeps 25, the part of X that pairs with Y.
    if (chromosome == "x" || chromosome == "y" || chromosome == "mt" || chromosome == "m") {
        places_.push_back(Place::named_other);
    } else {
        places_.push_back(number == 23 || number == 24 || number == 26 ? Place::numbered_other
                                                                       : Place::autosome);
    }
    // The alleles are in order, so that the label is the same whichever of them a file counts.
    const auto [first, second] = std::minmax(marker.counted_allele, marker.other_allele);
    table_.column_labels.push_back(
        marker.name != "."
            ? std::string(marker.name)
            : fmt::format("{}:{}:{}:{}", marker.chromosome, marker.position, first, second));
    table_.counted_alleles.emplace_back(marker.counted_allele);
    table_.other_alleles.emplace_back(marker.other_allele);
}

void MarkerList::leave_out_unwanted(const Source& source) {
    if (places_.empty()) {
        source.refuse("the file holds no marker with genotypes");
    }
    if (source.request().all_chromosomes) {
        return;
    }
    auto* genotypes = std::get_if<PackedGenotypes>(&table_.values);
    const std::size_t length = genotypes != nullptr ? bytes_per_marker(genotypes->samples) : 0;
    std::vector<bool> wanted(places_.size());
    const std::array lists{&table_.column_labels, &table_.counted_alleles, &table_.other_alleles};
    bool by_number = false;
    std::size_t kept = 0;
    for (std::size_t marker = 0; marker < places_.size(); ++marker) {
        const bool numbered = places_[marker] == Place::numbered_other && human_numbers_;
        by_number = by_number || numbered;
        if (numbered || places_[marker] == Place::named_other) {
            continue;
        }
        wanted[marker] = true;
        if (kept < marker) {
            if (genotypes != nullptr) {
                std::copy_n(&genotypes->codes[marker * length], length,
                            &genotypes->codes[kept * length]);
            }
            for (auto* list : lists) {
                (*list)[kept] = std::move((*list)[marker]);
            }
        }
        ++kept;
    }
    if (kept == places_.size()) {
        return;
    }
    const std::string where = fmt::format("on X, Y or MT{}; --all-chromosomes keeps them",
                                          by_number ? " (numbered 23, 24 and 26)" : "");
    if (kept == 0) {
        source.refuse("all its markers are " + where);
    }
    table_.notes.push_back(source.note(
        fmt::format("left out {} {}",
                    counted(static_cast<std::int64_t>(places_.size() - kept), "marker"), where)));
    if (genotypes != nullptr) {
        genotypes->markers = static_cast<Index>(kept);
        genotypes->codes.resize(kept * length);
    } else {
        table_.lines->keep_columns(wanted);
    }
    for (auto* list : lists) {
        list->resize(kept);
    }
}

}  // namespace structpca
