// The Variant Call Format, as text (VCF) and binary (BCF). htslib parses the records.

#include <fmt/format.h>

#include "io/formats/formats.hpp"
#include "io/formats/text/line_stream.hpp"

#ifdef STRUCTPCA_HAS_HTSLIB
#include <htslib/bgzf.h>
#include <htslib/hts_log.h>
#include <htslib/kstring.h>
#include <htslib/vcf.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <memory>

#include "io/formats/genotypes/markers.hpp"
#include "support/wording.hpp"
#endif

namespace structpca {
namespace {

bool is_bcf(const Source& source) {
    return source.head().starts_with("BCF\x02");
}

#ifdef STRUCTPCA_HAS_HTSLIB

template <auto Release>
struct HtsRelease {
    void operator()(auto* pointer) const { Release(pointer); }
};

using VcfHeader = std::unique_ptr<bcf_hdr_t, HtsRelease<bcf_hdr_destroy>>;
using VcfRecord = std::unique_ptr<bcf1_t, HtsRelease<bcf_destroy>>;

/// htslib would take a relative name such as `s3:x` for an address.
std::string local_name(const Source& source) {
    return std::filesystem::absolute(source.path());
}

/// Each block of a bgzipped file is a whole gzip file, so only its closing block shows it complete.
void require_closing_block(const Source& source) {
    if (!source.gzipped() || !std::filesystem::is_regular_file(source.path())) {
        return;
    }
    const std::unique_ptr<BGZF, HtsRelease<bgzf_close>> file(
        bgzf_open(local_name(source).c_str(), "r"));
    if (file && bgzf_compression(file.get()) == bgzf && bgzf_check_EOF(file.get()) == 0) {
        source.refuse("the file is cut short: it lacks the block with which bgzip ends a file");
    }
}

/// Turns records into packed markers.
class VariantTable {
  public:
    VariantTable(const Source& source, const bcf_hdr_t& header, Contents& table)
        : source_(source), header_(header), table_(table), markers_(table) {
        table.row_labels.assign(header.samples, header.samples + bcf_hdr_nsamples(&header));
        if (table.row_labels.empty()) {
            source.refuse("the file lists variants but no samples, so it holds no genotypes");
        }
        table.values.emplace<PackedGenotypes>().samples = std::ssize(table.row_labels);
    }
    VariantTable(const VariantTable&) = delete;
    VariantTable& operator=(const VariantTable&) = delete;
    ~VariantTable() { std::free(calls_); }

    /// Returns why the record is unusable, or nothing.
    std::string add(bcf1_t& record) {
        const auto people = static_cast<int>(table_.row_labels.size());
        const char* chromosome = bcf_seqname(&header_, &record);
        if (chromosome == nullptr || record.n_allele == 0 || bcf_unpack(&record, BCF_UN_STR) < 0) {
            return "it is damaged";
        }
        const bcf_fmt_t* field = bcf_get_fmt(&header_, &record, "GT");
        if (field == nullptr) {
            ++without_calls_;
            return {};
        }
        const bool whole = field->type >= BCF_BT_INT8 && field->type <= BCF_BT_INT32 &&
                           static_cast<int>(record.n_sample) == people;
        const int count = whole ? bcf_get_genotypes(&header_, &record, &calls_, &room_) : 0;
        if (count < people) {
            return "its genotypes are damaged";
        }
        ploidy_ = count / people;
        if (std::string problem = tally_alleles(record.n_allele); !problem.empty()) {
            return problem;
        }
        const auto counted =
            static_cast<int>(std::max_element(tally_.begin() + 1, tally_.end()) - tally_.begin());
        many_alleles_ += record.n_allele > 2 ? 1 : 0;
        markers_.add({chromosome, std::to_string(record.pos + 1), record.d.id,
                      record.n_allele > 1 ? record.d.allele[counted] : "0", record.d.allele[0]});
        std::uint8_t* codes = append_marker(source_, std::get<PackedGenotypes>(table_.values));
        for (int person = 0; person < people; ++person) {
            put_code(codes, person,
                     code_of_call(calls_ + std::ptrdiff_t{person} * ploidy_, counted));
        }
        return {};
    }

    void finish() {
        if (without_calls_ > 0 && table_.column_labels.empty()) {
            source_.refuse(
                "no variant has called genotypes (GT); for dosages, write a table with bcftools "
                "query -f '%ID[\\t%DS]\\n' and use --transpose");
        }
        if (without_calls_ > 0) {
            table_.notes.push_back(source_.note(fmt::format(
                "left out {} without called genotypes (GT)", counted(without_calls_, "variant"))));
        }
        if (many_alleles_ > 0) {
            table_.notes.push_back(source_.note(
                fmt::format("at {} with several alternative alleles, the commonest is counted, and "
                            "a call with another is missing",
                            counted(many_alleles_, "variant"))));
        }
        markers_.leave_out_unwanted(source_);
    }

  private:
    std::string tally_alleles(int alleles) {
        tally_.assign(std::max(alleles, 2), 0);
        const std::int32_t* call = calls_;
        for (const std::string& person : table_.row_labels) {
            for (int copy = 0; copy < ploidy_; ++copy, ++call) {
                const int allele = bcf_gt_allele(*call);
                if (allele >= alleles) {
                    return fmt::format("{} has allele {}, and ALT lists {}", in_quotes(person),
                                       allele, alleles - 1);
                }
                if (allele >= 0 && copy >= 2) {
                    return in_quotes(person) +
                           " has more than two alleles; give polyploids as a table of counts";
                }
                tally_[std::max(allele, 0)] += 1;
            }
        }
        return {};
    }

    /// As in PLINK, a haploid call counts twice.
    std::uint8_t code_of_call(const std::int32_t* call, int counted) const {
        const bool haploid = ploidy_ == 1 || call[1] == bcf_int32_vector_end;
        const int first = bcf_gt_allele(call[0]);
        const int second = haploid ? first : bcf_gt_allele(call[1]);
        if ((first != 0 && first != counted) || (second != 0 && second != counted)) {
            return missing_call_code;
        }
        return code_of_copies[(first == 0 ? 0 : 1) + (second == 0 ? 0 : 1)];
    }

    const Source& source_;
    const bcf_hdr_t& header_;
    Contents& table_;
    MarkerList markers_;
    std::int32_t* calls_ = nullptr;  ///< htslib's buffer, of `room_` numbers.
    int room_ = 0;
    int ploidy_ = 0;
    std::vector<int> tally_;
    std::int64_t without_calls_ = 0;
    std::int64_t many_alleles_ = 0;
};

void read_bcf_records(const Source& source, Contents& table) {
    if (!std::filesystem::is_regular_file(source.path())) {
        source.refuse("BCF cannot be read from a pipe; name the file, or send VCF text");
    }
    const std::unique_ptr<htsFile, HtsRelease<hts_close>> file(
        hts_open(local_name(source).c_str(), "r"));
    const VcfHeader header(file ? bcf_hdr_read(file.get()) : nullptr);
    if (!header) {
        source.refuse("the BCF header is damaged or cut short");
    }
    VariantTable variants(source, *header, table);
    const VcfRecord record(bcf_init());
    for (std::int64_t number = 1;; ++number) {
        const int status = bcf_read(file.get(), header.get(), record.get());
        if (status == -1) {
            break;
        }
        const std::string problem =
            status < 0 ? "it is damaged or cut short" : variants.add(*record);
        if (!problem.empty()) {
            source.refuse(fmt::format("variant {}: {}", number, problem));
        }
    }
    variants.finish();
}

/// A spreadsheet pads each line with tabs.
std::string_view without_padding(std::string_view line) {
    return line.substr(0, line.find_last_not_of("\t ") + 1);
}

/// The file's own declarations are not needed for the genotypes, and a flaw in one should not
/// stop the reading. So htslib gets a header that declares GT alone.
VcfHeader read_vcf_header(const Source& source, LineStream& lines) {
    std::optional<Line> line = lines.next();
    while (line && (line->text.starts_with("##") || line->text.starts_with("\"##"))) {
        line = lines.next();
    }
    if (!line || !line->text.starts_with("#CHROM\t")) {
        source.refuse(
            "the header must end with a line of #CHROM, POS, ... between tabs; the file "
            "may be cut short");
    }
    std::string text = fmt::format(
        "##fileformat=VCFv4.2\n##FORMAT=<ID=GT,Number=1,Type=String,Description=\"\">\n{}\n",
        without_padding(line->text));
    VcfHeader header(bcf_hdr_init("r"));
    if (!header || bcf_hdr_parse(header.get(), text.data()) != 0) {
        source.refuse(line->number,
                      "this line must name the nine fixed columns, and then each sample once");
    }
    return header;
}

void read_vcf_records(Source& source, Contents& table) {
    LineStream lines(source, table.notes);
    const VcfHeader header = read_vcf_header(source, lines);
    VariantTable variants(source, *header, table);
    const VcfRecord record(bcf_init());
    const std::ptrdiff_t width = 9 + std::ssize(table.row_labels);
    std::string text;
    while (const auto line = lines.next()) {
        text = without_padding(line->text);
        if (text.empty()) {
            continue;
        }
        if (const auto cells = 1 + std::count(text.begin(), text.end(), '\t'); cells != width) {
            source.refuse(line->number,
                          fmt::format("this line has {} columns, and the header {}{}", cells, width,
                                      cells < width ? "; the file may be cut short" : ""));
        }
        // htslib looks a few bytes past the end, and would reallocate a buffer without them.
        const std::size_t length = text.size();
        text.append(8, '\0');
        kstring_t buffer{length, text.size(), text.data()};
        const std::string problem = vcf_parse(&buffer, header.get(), record.get()) != 0
                                        ? "this is no valid VCF record; check its genotypes"
                                        : variants.add(*record);
        if (!problem.empty()) {
            source.refuse(line->number, problem);
        }
    }
    if (const auto last = lines.unended()) {
        table.notes.push_back(source.note(
            last->number, "the file stops without a line end, so it may have been cut short"));
    }
    variants.finish();
}

#endif

}  // namespace

bool is_vcf(const Source& source) {
    return is_bcf(source) || head_text(source).starts_with("##fileformat=VCF");
}

Contents read_vcf(Source& source) {
#ifdef STRUCTPCA_HAS_HTSLIB
    hts_set_log_level(HTS_LOG_OFF);
    require_closing_block(source);
    Contents table;
    if (is_bcf(source)) {
        read_bcf_records(source, table);
    } else {
        read_vcf_records(source, table);
    }
    return table;
#else
    source.refuse(fmt::format(
        "this is {}, and structpca was built without htslib; install libhts-dev and build again, "
        "or convert the file with plink --{} FILE --make-bed",
        is_bcf(source) ? "BCF" : "VCF", is_bcf(source) ? "bcf" : "vcf"));
#endif
}

}  // namespace structpca
