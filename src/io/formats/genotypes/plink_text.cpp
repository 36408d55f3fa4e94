// The allele counts that PLINK exports as text: .raw has a line for each person, and .traw for each
// marker. Both have six columns of descriptions first.

#include <fmt/format.h>

#include <numeric>
#include <unordered_map>

#include "io/formats/companions.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/genotypes/markers.hpp"
#include "io/formats/text/line_stream.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

constexpr std::size_t described_columns = 6;

struct PlinkTextHeader {
    bool transposed;
    char delimiter;
};

std::optional<PlinkTextHeader> plink_text_header(const Source& source) {
    const std::string head = head_text(source);
    const std::string_view line = LineReader(head).next().value_or(Line{1, ""}).text;
    for (const char delimiter : {' ', ',', ';'}) {
        std::string names;
        for (const Cell& cell : split_cells(line, delimiter, described_columns)) {
            names.append(cell.text) += ' ';
        }
        const bool transposed = names == "CHR SNP (C)M POS COUNTED ALT ";
        if (transposed || names == "FID IID PAT MAT SEX PHENOTYPE ") {
            return PlinkTextHeader{transposed, delimiter};
        }
    }
    return std::nullopt;
}

std::uint8_t code_of_cell(const Source& source, const Line& line, const Cells& cells,
                          std::size_t column) {
    const std::string_view text = cells[column].text;
    if (text.size() == 1 && text[0] >= '0' && text[0] <= '2') {
        return code_of_copies[text[0] - '0'];
    }
    if (const double copies = parse_decimal(text).value_or(-1);
        copies == 0 || copies == 1 || copies == 2) {
        return code_of_copies[static_cast<std::size_t>(copies)];
    }
    if (cell_kind(text) != CellKind::missing) {
        source.refuse(
            line.number,
            fmt::format("column {} is {}, and a genotype is 0, 1, 2 or NA; to read dosages "
                        "as a plain table, keep only the names of the first six columns",
                        column + 1, in_quotes(text)));
    }
    return missing_call_code;
}

/// PLINK joins a marker and its counted allele, or a family and a person, with an underscore.
std::pair<std::string_view, std::string_view> split_at(std::string_view name, std::size_t place) {
    if (place == std::string_view::npos) {
        return {name, ""};
    }
    return {name.substr(0, place), name.substr(place + 1)};
}

/// Where the family ends in each FAMILY_PERSON of the .fam file beside a .traw file, if any.
std::unordered_map<std::string, std::size_t> listed_family_lengths(const Source& source) {
    std::unordered_map<std::string, std::size_t> lengths;
    const auto stem = stem_before(source.path(), ".traw");
    if (const auto fam = stem ? find_companion(*stem + ".fam") : std::nullopt) {
        TableFacts listed;
        read_people(*fam, 6, listed);
        for (std::size_t row = 0; row < listed.row_labels.size(); ++row) {
            const std::string& family = listed.row_families[row];
            lengths[family + '_' + listed.row_labels[row]] = family.size();
        }
    }
    return lengths;
}

/// Either part of FAMILY_PERSON may hold underscores itself.
void name_traw_people(const Source& source, const Cells& header, Contents& table) {
    std::optional<std::unordered_map<std::string, std::size_t>> listed;
    std::vector<std::string_view> doubtful;
    for (std::size_t column = described_columns; column < header.size(); ++column) {
        const std::string_view name = header[column].text;
        std::size_t end = name.find('_');
        if (end != name.rfind('_')) {
            if (!listed) {
                listed = listed_family_lengths(source);
            }
            const std::size_t half = name.size() / 2;
            if (const auto found = listed->find(std::string(name)); found != listed->end()) {
                end = found->second;
            } else if (name[half] == '_' && name.substr(0, half) == name.substr(half + 1)) {
                end = half;
            } else if (!name.starts_with("0_")) {
                doubtful.push_back(name);
            }
        }
        const auto [family, person] = split_at(name, end);
        table.row_families.emplace_back(person.empty() ? "0" : family);
        table.row_labels.emplace_back(person.empty() ? name : person);
    }
    if (!doubtful.empty()) {
        table.notes.push_back(source.note(fmt::format(
            "in {} such as {}, the family was taken to end at the first underscore; to settle it, "
            "put PLINK's NAME.fam beside NAME.traw",
            counted(std::ssize(doubtful), "name"), in_quotes(doubtful[0]))));
    }
}

/// Returns the columns that count alleles. With --recode AD each is followed by MARKER_HET.
std::vector<std::size_t> name_raw_markers(const Cells& header, MarkerList& markers) {
    std::vector<std::size_t> columns;
    std::optional<std::string_view> previous;
    for (std::size_t column = described_columns; column < header.size(); ++column) {
        // With PLINK's include-alt, the name is as in rs12_A(/G).
        const std::string_view name = header[column].text;
        const auto [marker, alleles] = split_at(name, name.rfind('_'));
        if (alleles == "HET" && marker == previous) {
            continue;
        }
        const auto [first, other] = split_at(alleles, alleles.find("(/"));
        markers.add({"0", "0", marker, first,
                     other.empty() ? unseen_allele : other.substr(1, other.size() - 2)});
        columns.push_back(column);
        previous = marker;
    }
    return columns;
}

PackedGenotypes transposed_codes(const Source& source, const PackedGenotypes& lines) {
    PackedGenotypes turned{lines.markers, 0, {}};
    const std::size_t length = bytes_per_marker(lines.samples);
    for (Index column = 0; column < lines.samples; ++column) {
        std::uint8_t* codes = append_marker(source, turned);
        for (Index line = 0; line < lines.markers; ++line) {
            put_code(codes, line,
                     static_cast<std::uint8_t>(code_at(&lines.codes[line * length], column)));
        }
    }
    return turned;
}

}  // namespace

bool is_plink_text(const Source& source) {
    return !source.read_as(Purpose::complete) && plink_text_header(source);
}

Contents read_plink_text(Source& source) {
    const PlinkTextHeader header = plink_text_header(source).value();
    Contents table;
    MarkerList markers(table);
    PackedGenotypes lines;  // Each line of the file is held as a marker is.
    std::size_t width = 0;
    std::vector<std::size_t> columns;  // Those that hold genotypes.
    LineStream(source, table.notes)
        .for_each_record(header.delimiter, [&](const Line& line, const Cells& cells) {
            if (width == 0) {
                width = cells.size();
                if (header.transposed) {
                    name_traw_people(source, cells, table);
                    columns.resize(table.row_labels.size());
                    std::iota(columns.begin(), columns.end(), described_columns);
                } else {
                    columns = name_raw_markers(cells, markers);
                }
                lines.samples = std::ssize(columns);
                return;
            }
            if (cells.size() != width || width <= described_columns) {
                source.refuse(
                    line.number,
                    fmt::format("this line has {} columns, and the header {}; each needs six "
                                "and the same number of genotypes",
                                cells.size(), width));
            }
            if (header.transposed) {
                markers.add(
                    {cells[0].text, cells[3].text, cells[1].text, cells[4].text, cells[5].text});
            } else {
                table.row_families.push_back(cell_label(cells[0]));
                table.row_labels.push_back(cell_label(cells[1]));
            }
            std::uint8_t* codes = append_marker(source, lines);
            for (std::size_t i = 0; i < columns.size(); ++i) {
                put_code(codes, i, code_of_cell(source, line, cells, columns[i]));
            }
        });
    if (lines.markers == 0) {
        source.refuse("the file ends after its header");
    }
    table.values = header.transposed ? std::move(lines) : transposed_codes(source, lines);
    markers.leave_out_unwanted(source);
    if (!header.transposed && !source.request().all_chromosomes) {
        table.notes.push_back(source.note(
            "a .raw file names no chromosomes, so any markers on X, Y and MT were kept"));
    }
    return table;
}

}  // namespace structpca
