// The allele counts that PLINK exports as text: .raw has a line for each person, and .traw for each
// marker. Both have six columns of descriptions first.

#include <fmt/format.h>

#include "io/formats/formats.hpp"
#include "io/formats/genotypes/markers.hpp"
#include "io/formats/text/line_stream.hpp"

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
    const auto take_name = [&](std::string_view name) {
        if (header.transposed) {
            const auto [family, person] = split_at(name, name.find('_'));
            table.row_families.emplace_back(person.empty() ? "0" : family);
            table.row_labels.emplace_back(person.empty() ? name : person);
            return;
        }
        // With PLINK's include-alt, the name is as in rs12_A(/G).
        const auto [marker, alleles] = split_at(name, name.rfind('_'));
        const auto [counted, other] = split_at(alleles, alleles.find("(/"));
        markers.add(
            {"0", "0", marker, counted, other.empty() ? "0" : other.substr(1, other.size() - 2)});
    };
    LineStream(source, table.notes)
        .for_each_record(header.delimiter, [&](const Line& line, const Cells& cells) {
            if (width == 0) {
                width = cells.size();
                for (std::size_t i = described_columns; i < width; ++i) {
                    take_name(cells[i].text);
                    ++lines.samples;
                }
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
            for (std::size_t i = described_columns; i < width; ++i) {
                put_code(codes, i - described_columns, code_of_cell(source, line, cells, i));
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
