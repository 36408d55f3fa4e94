// The Variant Call Format as text. Only GT and DP are read of a sample, so no declaration in the
// header is needed, and a flaw in one does not stop the reading.

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "io/formats/companions.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/genotypes/variants.hpp"
#include "io/formats/text/line_stream.hpp"

namespace structpca {
namespace {

constexpr std::string_view vcf_site_columns = "CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO";
constexpr std::ptrdiff_t vcf_fixed_columns = 9;

/// Removes the text up to the next `mark`, and the mark, from `rest`.
std::string_view take_field(std::string_view& rest, char mark) {
    std::size_t length = 0;
    while (length < rest.size() && rest[length] != mark) {
        ++length;
    }
    const std::string_view field(rest.data(), length);
    rest.remove_prefix(std::min(length + 1, rest.size()));
    return field;
}

/// Empty if the sample leaves that field out.
std::string_view sample_field(std::string_view cell, int place) {
    for (; place > 0; --place) {
        take_field(cell, ':');
    }
    return take_field(cell, ':');
}

/// -1 if FORMAT lacks the key.
int place_of_key(std::string_view keys, std::string_view key) {
    for (int place = 0; !keys.empty(); ++place) {
        if (take_field(keys, ':') == key) {
            return place;
        }
    }
    return -1;
}

/// A spreadsheet pads each line with tabs.
std::string_view without_padding(std::string_view line) {
    return line.substr(0, line.find_last_not_of("\t ") + 1);
}

/// A spreadsheet also quotes a line that holds a comma.
bool is_vcf_declaration(std::string_view line) {
    return line.starts_with("##") || line.starts_with("\"##");
}

bool is_vcf_column_line(std::string_view line) {
    return line.substr(line.starts_with('#') ? 1 : 0).starts_with(vcf_site_columns);
}

bool is_phase_mark(char c) {
    return c == '/' || c == '|';
}

/// Reads a genotype such as 0/1, 1|., 2 or, since VCF 4.4, |0|1. False if it is none.
bool parse_call(std::string_view text, Call& call) {
    const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
    if (text.size() == 3 && is_digit(text[0]) && is_phase_mark(text[1]) && is_digit(text[2])) {
        call = {text[0] - '0', text[2] - '0'};
        return true;
    }
    call = {};
    if (text.empty()) {
        return true;
    }
    std::size_t at = is_phase_mark(text[0]) ? 1 : 0;
    for (int copy = 0;; ++copy, ++at) {
        const std::size_t start = at;
        while (at < text.size() && !is_phase_mark(text[at])) {
            ++at;
        }
        const std::string_view word = text.substr(start, at - start);
        const auto number = word.size() < 9 ? parse_count(word) : std::nullopt;
        if (!number && word != ".") {
            return false;
        }
        const int allele = number ? static_cast<int>(*number) : Call::no_allele;
        call.first = copy == 0 ? allele : call.first;
        call.second = copy < 2 ? allele : call.second;
        call.polyploid = call.polyploid || (copy >= 2 && number);
        if (at == text.size()) {
            return true;
        }
    }
}

bool ends_past(std::string_view info, std::string_view position) {
    while (!info.empty()) {
        if (const std::string_view entry = take_field(info, ';'); entry.starts_with("END=")) {
            return entry.substr(4) != position;
        }
    }
    return false;
}

/// Fills `variant` from a line of the right width. Returns why it cannot, or nothing.
std::string parse_variant(std::string_view line, const std::vector<std::string>& people,
                          Variant& variant) {
    std::array<std::string_view, vcf_fixed_columns> fixed;
    for (std::string_view& cell : fixed) {
        cell = take_field(line, '\t');
    }
    auto [chromosome, position, name, reference, alternatives, quality, filter, info, keys] = fixed;
    variant.chromosome = chromosome;
    variant.position = position;
    variant.name = name.empty() ? "." : name;
    variant.alleles.assign(1, reference);
    while (!alternatives.empty() && alternatives != ".") {
        variant.alleles.push_back(take_field(alternatives, ','));
    }
    const bool plain = variant.alleles.size() == 2 && !variant.alleles[1].starts_with('<');
    variant.spans_more = !plain && ends_past(info, position);
    const int genotype = place_of_key(keys, "GT");
    const int depth = place_of_key(keys, "DP");
    variant.calls.resize(genotype < 0 ? 0 : people.size());
    for (std::size_t person = 0; person < variant.calls.size(); ++person) {
        const std::string_view cell = take_field(line, '\t');
        Call& call = variant.calls[person];
        if (const std::string_view text = sample_field(cell, genotype); !parse_call(text, call)) {
            return fmt::format("{} has {}, which is no genotype such as 0/1",
                               in_quotes(people[person]), in_quotes(text));
        }
        call.without_reads = depth >= 0 && sample_field(cell, depth) == "0";
    }
    return {};
}

/// Gives the table its samples, and returns the contigs that the header declares.
std::vector<std::string> read_vcf_header(const Source& source, LineStream& lines, Contents& table) {
    std::vector<std::string> contigs;
    std::optional<Line> line = lines.next();
    for (; line && is_vcf_declaration(line->text); line = lines.next()) {
        constexpr std::string_view start = "##contig=<ID=";
        if (const std::size_t at = line->text.find(start); at <= 1) {
            const std::string_view rest = line->text.substr(at + start.size());
            contigs.emplace_back(rest.substr(0, rest.find_first_of(",>")));
        }
    }
    if (!line || !is_vcf_column_line(line->text)) {
        source.refuse(
            "the header must end with a line of #CHROM, POS, ... between tabs; the file "
            "may be cut short");
    }
    std::string_view names = without_padding(line->text);
    std::unordered_set<std::string_view> seen;
    for (std::ptrdiff_t column = 1; !names.empty(); ++column) {
        const std::string_view name = take_field(names, '\t');
        const bool sample = column > vcf_fixed_columns;
        if (sample ? name.empty() || !seen.insert(name).second
                   : column == vcf_fixed_columns && name != "FORMAT") {
            source.refuse(line->number,
                          "this line must name the nine fixed columns, and then each sample once");
        }
        if (sample) {
            table.row_labels.emplace_back(name);
        }
    }
    return contigs;
}

}  // namespace

bool is_vcf(const Source& source) {
    const std::string head = head_text(source);
    LineReader lines(head);
    bool only_declarations = true;
    bool declares = stem_before(source.path(), ".vcf").has_value();
    while (const auto line = lines.next()) {
        if (line->text.starts_with("##fileformat=VCF") || is_vcf_column_line(line->text)) {
            return true;
        }
        // The head may end anywhere in its last line.
        const bool partial =
            source.head().size() == Source::head_size && head.ends_with(line->text);
        only_declarations = only_declarations && (is_vcf_declaration(line->text) || partial);
        declares = declares || line->text.find("=<ID=") != std::string_view::npos;
    }
    return declares && only_declarations && lines.passed() > 1;
}

Contents read_vcf(Source& source) {
    Contents table;
    LineStream lines(source, table.notes);
    const std::vector<std::string> contigs = read_vcf_header(source, lines, table);
    VariantTable variants(source, table, "line");
    for (const std::string& contig : contigs) {
        variants.declare(contig);
    }
    const std::ptrdiff_t width = vcf_fixed_columns + std::ssize(table.row_labels);
    Variant variant;
    std::string problem;  // Of the last record.
    std::size_t last = 0;
    bool too_short = false;
    while (const auto line = lines.next()) {
        const std::string_view text = without_padding(line->text);
        if (text.empty()) {
            continue;
        }
        last = line->number;
        if (is_vcf_declaration(text) || is_vcf_column_line(text)) {
            source.refuse(last, "a second header starts here; join VCF files with bcftools concat");
        }
        const auto cells = 1 + std::count(text.begin(), text.end(), '\t');
        too_short = cells < width;
        problem = cells == width
                      ? parse_variant(text, table.row_labels, variant)
                      : fmt::format("this line has {} columns, and the header {}", cells, width);
        if (problem.empty()) {
            variants.add(last, variant);
        } else {
            variants.pass_over(last, problem);
        }
    }
    const auto unended = lines.unended();
    if (too_short || (unended && !problem.empty())) {
        source.refuse(last, problem + "; the file may be cut short");
    }
    // What is left of 0/1 looks like a haploid call.
    if (unended &&
        unended->text.find_first_of("/|:", unended->text.rfind('\t')) == std::string_view::npos) {
        table.notes.push_back(source.note(
            unended->number, "the file stops without a line end, so it may have been cut short"));
    }
    variants.finish();
    return table;
}

}  // namespace structpca
