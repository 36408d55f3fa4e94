// PLINK 1's genotypes: a .bed file of two-bit codes, a .fam of people and a .bim of markers.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>

#include "io/formats/companions.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/genotypes/markers.hpp"
#include "io/formats/lines/line_file.hpp"
#include "io/formats/lines/open_file.hpp"
#include "io/formats/room.hpp"
#include "io/formats/text/line_stream.hpp"

namespace structpca {
namespace {

/// The three files, and the sizes that the two lists state.
struct PlinkSet {
    const Source& bed;
    std::string fam;
    std::string bim;
    std::uint64_t people = 0;
    std::uint64_t markers = 0;
};

void read_bed_signature(Source& source) {
    if (!source.head().starts_with("\x6C\x1B")) {
        source.refuse(
            "this does not start like PLINK's .bed file; it may be the list of genomic intervals "
            "that has the same ending, which holds no genotypes");
    }
    if (const char mode = source.read_header(3)[2]; mode == 0) {
        source.refuse(
            "this is PLINK's old .bed, stored person by person; rewrite it with plink --bfile "
            "PREFIX --make-bed");
    } else if (mode != 1) {
        source.refuse("this is PLINK 2's .pgen; convert it with plink2 --pfile PREFIX --make-bed");
    }
}

/// `expected` is the number of markers that the .bed file's size suggests, or 0.
void read_bim(const std::string& path, std::uint64_t expected, MarkerList& markers,
              std::vector<std::string>& notes) {
    Source source(path);
    constexpr std::uint64_t shortest_line = 10;
    markers.reserve(std::min(expected, source.remaining().value_or(0) / shortest_line));
    std::size_t width = 0;
    LineStream(source, notes).for_each_record(' ', [&](const Line& line, const Cells& cells) {
        // The genetic distance may be left out, but then of every line.
        width = width == 0 && cells.size() == 5 ? 5 : width == 0 ? 6 : width;
        if (cells.size() != width) {
            source.refuse(line.number,
                          fmt::format("this line has {} columns, and a .bim file has six: "
                                      "chromosome, name, centimorgans, position and two alleles",
                                      cells.size()));
        }
        markers.add({cells[0].text, cells[width - 3].text, cells[1].text, cells[width - 2].text,
                     cells[width - 1].text});
    });
}

void require_bed_size(const PlinkSet& set, std::uint64_t bytes) {
    const std::uint64_t length = bytes_per_marker(set.people);
    if (bytes == length * set.markers) {
        return;
    }
    std::vector<std::string> causes;
    if (bytes > 0 && bytes % set.markers == 0) {
        const std::uint64_t most = 4 * (bytes / set.markers);
        causes.push_back(
            fmt::format("the .fam file has the wrong length, as that size fits {} to {} people",
                        most - 3, most));
    }
    if (bytes > 0 && bytes % length == 0) {
        causes.push_back(fmt::format(
            "the .bim file has the wrong length, as that size fits {} markers", bytes / length));
    }
    if (bytes < length * set.markers && (bytes == 0 || bytes % set.markers != 0)) {
        causes.push_back(
            fmt::format("the .bed file is cut short at marker {}", bytes / length + 1));
    }
    set.bed.refuse(
        fmt::format("it has {} bytes, but the {} people of {} and the {} markers of {} need {}; {}",
                    bytes + 3, set.people, set.fam, set.markers, set.bim, length * set.markers + 3,
                    causes.empty() ? "the three files do not belong together"
                                   : fmt::to_string(fmt::join(causes, ", or "))));
}

/// Four people share a byte, so a .fam that is off by up to three shows only in the last one.
/// `byte_at` gives a byte of the codes, and every `step`-th marker's padding is looked at.
void require_fam_fills_last_byte(const PlinkSet& set, std::uint64_t step,
                                 const std::function<std::uint8_t(std::uint64_t)>& byte_at) {
    const auto code_of = [&](std::uint64_t marker, std::uint64_t person) {
        const std::uint8_t byte = byte_at(marker * bytes_per_marker(set.people) + person / 4);
        return code_at(&byte, person % 4);
    };
    const auto always = [&](std::uint64_t person, int code, std::uint64_t stride = 1) {
        std::uint64_t marker = 0;
        while (marker < set.markers && code_of(marker, person) == code) {
            marker += stride;
        }
        return marker >= set.markers;
    };
    // PLINK pads with zeros, and some other programs with another constant.
    if (set.people % 4 != 0 && !always(set.people, code_of(0, set.people), step)) {
        set.bed.refuse(
            fmt::format("it holds genotypes of more people than the {} of {}; the .fam file has "
                        "the wrong length",
                        set.people, set.fam));
    }
    constexpr std::uint64_t markers_beyond_chance = 30;
    if (set.people % 4 != 1 && set.markers >= markers_beyond_chance && always(set.people - 1, 0)) {
        set.bed.refuse(fmt::format(
            "it holds only padding for the last of the {} people of {}; the .fam file has the "
            "wrong "
            "length, unless that person has two first alleles at every marker, and then should not "
            "be listed last",
            set.people, set.fam));
    }
}

class BedLines final : public LineFile {
  public:
    explicit BedLines(const PlinkSet& set)
        : LineFile({set.bed.path(),
                    {static_cast<Index>(set.people), static_cast<Index>(set.markers)},
                    Side::column,
                    true,
                    false,
                    true}),
          file_(set.bed.path()),
          length_(bytes_per_marker(set.people)) {
        // A look at every marker would make every rank read the whole file.
        constexpr std::uint64_t markers_looked_at = 4096;
        require_fam_fills_last_byte(set, 1 + set.markers / markers_looked_at,
                                    [&](std::uint64_t place) {
                                        std::uint8_t byte = 0;
                                        file_.read(signature_bytes + place, 1, &byte);
                                        return byte;
                                    });
    }

    double bytes(Range markers) const override {
        return static_cast<double>(markers.count * length_);
    }

    Lines read(Range markers) const override {
        // Unlike a std::vector, this is not first filled with zeros.
        const auto codes = std::make_shared<Eigen::VectorX<std::uint8_t>>(markers.count * length_);
        for (Index done = 0, run = 0; done < markers.count; done += run) {
            const Index first = stored_column(markers.first + done);
            run = stored_run({markers.first + done, markers.count - done});
            file_.read(signature_bytes + first * length_, run * length_,
                       codes->data() + done * length_);
        }
        return {TableView(GenotypeView{layout().shape.row, markers.count, codes->data()}), codes};
    }

  private:
    static constexpr std::uint64_t signature_bytes = 3;

    OpenFile file_;
    std::uint64_t length_;
};

}  // namespace

bool is_plink_bed(const Source& source) {
    return source.head().starts_with("\x6C\x1B") || stem_before(source.path(), ".bed");
}

Contents read_plink_bed(Source& source) {
    read_bed_signature(source);
    const auto stem = stem_before(source.path(), ".bed");
    if (!stem) {
        source.refuse(
            "these are PLINK's genotypes; name them NAME.bed, beside NAME.bim and NAME.fam");
    }
    PlinkSet set{source, require_companion(source, *stem + ".fam", "the people"),
                 require_companion(source, *stem + ".bim", "the markers")};
    Contents table;
    MarkerList markers(table);
    read_people(set.fam, 6, table);
    set.people = table.row_labels.size();
    read_bim(set.bim, source.remaining().value_or(0) / bytes_per_marker(set.people), markers,
             table.notes);
    set.markers = table.column_labels.size();
    require_values(source.origin(), set.people, set.markers);
    if (const auto bytes = source.remaining()) {
        require_bed_size(set, *bytes);
        if (source.request().by_lines) {
            table.lines = std::make_shared<BedLines>(set);
            markers.leave_out_unwanted(source);
            return table;
        }
    }

    const std::uint64_t bytes = bytes_per_marker(set.people) * set.markers;
    require_room(source.origin(), fmt::format("{} people by {} markers", set.people, set.markers),
                 static_cast<double>(bytes));
    auto& genotypes = table.values.emplace<PackedGenotypes>();
    genotypes.samples = static_cast<Index>(set.people);
    genotypes.markers = static_cast<Index>(set.markers);
    genotypes.codes.resize(bytes);
    const std::size_t got = source.read(reinterpret_cast<char*>(genotypes.codes.data()), bytes);
    require_bed_size(set, got + source.read_rest().size());
    require_fam_fills_last_byte(set, 1,
                                [&](std::uint64_t place) { return genotypes.codes[place]; });
    markers.leave_out_unwanted(source);
    return table;
}

}  // namespace structpca
