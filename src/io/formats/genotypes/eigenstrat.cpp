// EIGENSOFT's genotypes: a .geno file with a line or a packed record for each marker, an .ind file
// of people and a .snp file of markers.

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "io/formats/companions.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/genotypes/markers.hpp"
#include "io/formats/room.hpp"
#include "io/formats/text/line_stream.hpp"

namespace structpca {
namespace {

/// The least length of a packed record, the header's too, which is padded with zero bytes.
constexpr std::size_t least_geno_record = 48;

bool has_geno_header(const Source& source, std::string_view word) {
    return source.head().starts_with(word) && source.head().find('\0') < least_geno_record;
}

/// The path less its ending, which is .geno, .eigenstratgeno or the like.
std::string geno_stem(const Source& source) {
    return std::filesystem::path(stem_before(source.path(), "").value_or("")).replace_extension();
}

void read_ind(const std::string& path, Contents& table) {
    Source source(path);
    TextColumn populations{"population", {}};
    LineStream(source, table.notes).for_each_record(' ', [&](const Line& line, const Cells& cells) {
        if (cells[0].text.starts_with('#')) {
            return;
        }
        if (cells.size() < 3) {
            source.refuse(line.number, fmt::format("this line has {} columns, and an .ind file has "
                                                   "three: person, sex and population",
                                                   cells.size()));
        }
        table.row_labels.push_back(cell_label(cells[0]));
        populations.cells.push_back(cell_label(cells[2]));
    });
    table.text_columns.push_back(std::move(populations));
}

void read_snp(const std::string& path, MarkerList& markers, Contents& table) {
    Source source(path);
    std::size_t width = 0;
    LineStream(source, table.notes).for_each_record(' ', [&](const Line& line, const Cells& cells) {
        if (cells[0].text.starts_with('#')) {
            return;
        }
        width = width > 0 ? width : cells.size() == 4 ? 4 : 6;
        if (cells.size() != width) {
            source.refuse(line.number,
                          fmt::format("this line has {} columns, and a .snp file has six: name, "
                                      "chromosome, morgans, position and two alleles",
                                      cells.size()));
        }
        const auto allele = [&](std::size_t column) {
            return column >= width || cells[column].text == "X" ? unseen_allele
                                                                : cells[column].text;
        };
        // EIGENSOFT has numbers of its own for these two.
        const std::string_view code = cells[1].text;
        const std::string_view chromosome = code == "90" ? "MT" : code == "91" ? "XY" : code;
        markers.add({chromosome, cells[3].text, cells[0].text, allele(4), allele(5)});
    });
}

void require_listed_shape(const Source& source, const Contents& table, std::uint64_t people,
                          std::uint64_t markers) {
    if (people != table.row_labels.size() || markers != table.column_labels.size()) {
        source.refuse(fmt::format(
            "it has {} people and {} markers, but its .ind file lists {} and its .snp file {}; one "
            "of the three is cut short, or they do not belong together",
            people, markers, table.row_labels.size(), table.column_labels.size()));
    }
}

PackedGenotypes read_geno_lines(Source& source, std::vector<std::string>& notes) {
    PackedGenotypes genotypes;
    LineStream lines(source, notes);
    while (const auto line = lines.next()) {
        const std::string_view digits = trim_blanks(line->text);
        genotypes.samples = genotypes.markers == 0 ? std::ssize(digits) : genotypes.samples;
        if (std::ssize(digits) != genotypes.samples) {
            source.refuse(line->number,
                          fmt::format("this line has {} genotypes, and the first {}; the file may "
                                      "be cut short",
                                      digits.size(), genotypes.samples));
        }
        std::uint8_t* codes = append_marker(source, genotypes);
        for (std::size_t person = 0; person < digits.size(); ++person) {
            const char digit = digits[person];
            if (digit != '9' && (digit < '0' || digit > '2')) {
                source.refuse(line->number,
                              fmt::format("genotype {} is {}, and must be 0, 1, 2, or 9 if missing",
                                          person + 1, in_quotes(digits.substr(person, 1))));
            }
            put_code(codes, person, digit == '9' ? missing_call_code : code_of_copies[digit - '0']);
        }
    }
    return genotypes;
}

/// EIGENSOFT puts the first person in a byte's highest bits, as the count itself or 3 if missing.
constexpr std::array<std::uint8_t, 256> codes_of_geno_byte = [] {
    std::array<std::uint8_t, 256> codes{};
    for (std::size_t byte = 0; byte < codes.size(); ++byte) {
        for (std::size_t person = 0; person < 4; ++person) {
            const std::size_t copies = byte >> (6 - 2 * person) & 3;
            const std::uint8_t code = copies == 3 ? missing_call_code : code_of_copies[copies];
            codes[byte] |= static_cast<std::uint8_t>(code << 2 * person);
        }
    }
    return codes;
}();

/// How the header sums up a list of names, in their order.
std::string geno_checksum(const std::vector<std::string>& names) {
    std::uint32_t all = 0;
    for (const std::string& name : names) {
        std::uint32_t one = 0;
        for (const char letter : name) {
            one = 23 * one + static_cast<std::uint32_t>(letter);
        }
        all = (17 * all) ^ one;
    }
    return fmt::format("{:x}", all);
}

/// The header is GENO, the counts of people and markers, and a checksum of each list or 0.
void check_geno_header(const Source& source, Contents& table) {
    const Cells header = split_cells(source.head().substr(0, source.head().find('\0')), ' ');
    if (header.size() != 5) {
        source.refuse("the header of these packed genotypes is damaged; write them again");
    }
    require_listed_shape(source, table, parse_count(header[1].text).value_or(0),
                         parse_count(header[2].text).value_or(0));
    const auto check = [&](const Cell& stated, const auto& names, std::string_view list) {
        if (stated.text != "0" && stated.text != geno_checksum(names)) {
            table.notes.push_back(source.note(fmt::format(
                "the names in its {} file have changed since it was written; if their order has "
                "too, the labels are wrong, so restore that file",
                list)));
        }
    };
    check(header[3], table.row_labels, ".ind");
    check(header[4], table.column_labels, ".snp");
}

PackedGenotypes read_geno_records(Source& source, std::size_t people, std::size_t markers) {
    const std::size_t length = bytes_per_marker(people);
    require_room(source.origin(), fmt::format("{} people by {} markers", people, markers),
                 static_cast<double>(length * markers));
    PackedGenotypes genotypes{static_cast<Index>(people), 0, {}};
    genotypes.codes.reserve(length * markers);
    std::string record = source.read_header(std::max(length, least_geno_record));
    for (std::size_t marker = 0; marker < markers; ++marker) {
        if (source.read(record.data(), record.size()) < record.size()) {
            source.refuse(
                fmt::format("the file is cut short at marker {} of {}", marker + 1, markers));
        }
        std::uint8_t* codes = append_marker(source, genotypes);
        std::transform(record.data(), record.data() + length, codes, [](char byte) {
            return codes_of_geno_byte[static_cast<std::uint8_t>(byte)];
        });
        codes[length - 1] &= static_cast<std::uint8_t>(0xFF >> 2 * (4 * length - people));
    }
    if (source.read(record.data(), 1) > 0) {
        source.refuse(fmt::format("the file goes on after the {} markers of its header", markers));
    }
    return genotypes;
}

}  // namespace

bool is_eigenstrat(const Source& source) {
    if (has_geno_header(source, "GENO ") || has_geno_header(source, "TGENO ")) {
        return true;
    }
    // Under another name, it takes more digits than a number has.
    const std::size_t least_digits = stem_before(source.path(), "geno") ? 1 : 20;
    const std::string head = head_text(source);
    const std::string_view line = trim_blanks(LineReader(head).next().value_or(Line{1, ""}).text);
    return line.size() >= least_digits && line.find_first_not_of("0129") == std::string_view::npos;
}

Contents read_eigenstrat(Source& source) {
    if (has_geno_header(source, "TGENO ")) {
        source.refuse(
            "these are EIGENSOFT's transposed genotypes (TGENO); convert them with ADMIXTOOLS' "
            "convertf and outputformat: PACKEDANCESTRYMAP");
    }
    const bool packed = has_geno_header(source, "GENO ");
    const std::string stem = geno_stem(source);
    Contents table;
    if (!packed && !find_companion(stem + ".ind") && !find_companion(stem + ".snp")) {
        table.values = read_geno_lines(source, table.notes);
        table.notes.push_back(source.note(
            "read as EIGENSTRAT genotypes, a line for each marker; without an .ind and a .snp file "
            "beside it, nothing has a name and any markers on X, Y and MT were kept"));
        return table;
    }
    MarkerList markers(table);
    read_ind(require_companion(source, stem + ".ind", "the people"), table);
    read_snp(require_companion(source, stem + ".snp", "the markers"), markers, table);
    require_values(source.origin(), table.row_labels.size(), table.column_labels.size());
    if (packed) {
        check_geno_header(source, table);
        table.values =
            read_geno_records(source, table.row_labels.size(), table.column_labels.size());
    } else {
        table.values = read_geno_lines(source, table.notes);
        const auto [people, lines] = shape_of(table);
        require_listed_shape(source, table, people, lines);
    }
    markers.leave_out_unwanted(source);
    return table;
}

}  // namespace structpca
