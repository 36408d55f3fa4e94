// The binary form of the Variant Call Format. htslib unpacks its records.

#include "io/formats/formats.hpp"

#ifdef STRUCTPCA_HAS_HTSLIB
#include <fmt/format.h>
#include <htslib/hfile.h>
#include <htslib/hts_log.h>
#include <htslib/vcf.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <memory>

#include "io/formats/genotypes/variants.hpp"
#endif

namespace structpca {

bool is_bcf(const Source& source) {
    return source.head().starts_with("BCF\x02");
}

#ifdef STRUCTPCA_HAS_HTSLIB

namespace {

template <auto Release>
struct HtsRelease {
    void operator()(auto* pointer) const { Release(pointer); }
};

using BcfFile = std::unique_ptr<htsFile, HtsRelease<hts_close>>;

/// `hts_open` would take a relative name such as s3:x for an address, and cut a name at ##idx##.
BcfFile open_bcf(const Source& source) {
    hFILE* stream = hopen(std::filesystem::absolute(source.path()).c_str(), "r");
    BcfFile file(stream != nullptr ? hts_hopen(stream, "calls.bcf", "r") : nullptr);
    if (stream != nullptr && !file) {
        hclose_abruptly(stream);
    }
    return file;
}

/// One of FORMAT's fields of integers, for every sample.
class BcfField {
  public:
    explicit BcfField(const char* key) : key_(key) {}
    BcfField(const BcfField&) = delete;
    BcfField& operator=(const BcfField&) = delete;
    ~BcfField() { std::free(numbers_); }

    /// Returns how many numbers each sample has: 0 if the record has none that can be read.
    int read(const bcf_hdr_t& header, bcf1_t& record) {
        const bcf_fmt_t* field = bcf_get_fmt(&header, &record, key_);
        const int people = bcf_hdr_nsamples(&header);
        const bool whole = field != nullptr && field->type >= BCF_BT_INT8 &&
                           field->type <= BCF_BT_INT32 &&
                           static_cast<int>(record.n_sample) == people;
        const int count =
            whole ? bcf_get_format_int32(&header, &record, key_, &numbers_, &room_) : 0;
        width_ = std::max(count, 0) / people;
        return width_;
    }

    const std::int32_t* of(std::size_t person) const { return numbers_ + person * width_; }

  private:
    const char* key_;
    std::int32_t* numbers_ = nullptr;  ///< htslib's buffer, of `room_` numbers.
    int room_ = 0;
    int width_ = 0;
};

Call call_of_codes(const std::int32_t* codes, int ploidy) {
    const bool haploid = ploidy == 1 || codes[1] == bcf_int32_vector_end;
    return {bcf_gt_allele(codes[0]), bcf_gt_allele(codes[haploid ? 0 : 1]),
            ploidy > 2 && std::any_of(codes + 2, codes + ploidy,
                                      [](std::int32_t code) { return bcf_gt_allele(code) >= 0; })};
}

}  // namespace

Contents read_bcf(Source& source) {
    if (!std::filesystem::is_regular_file(source.path())) {
        source.refuse("BCF cannot be read from a pipe; name the file, or send VCF text");
    }
    hts_set_log_level(HTS_LOG_OFF);
    const BcfFile file = open_bcf(source);
    if (file && hts_check_EOF(file.get()) == 0) {
        source.refuse("the file is cut short: it lacks the block with which bgzip ends a file");
    }
    const std::unique_ptr<bcf_hdr_t, HtsRelease<bcf_hdr_destroy>> header(
        file ? bcf_hdr_read(file.get()) : nullptr);
    if (!header) {
        source.refuse("the BCF header is damaged or cut short");
    }
    Contents table;
    table.row_labels.assign(header->samples, header->samples + bcf_hdr_nsamples(header));
    VariantTable variants(source, table, "variant");
    for (int contig = 0; contig < header->n[BCF_DT_CTG]; ++contig) {
        if (const char* name = bcf_hdr_id2name(header.get(), contig)) {
            variants.declare(name);
        }
    }
    const std::unique_ptr<bcf1_t, HtsRelease<bcf_destroy>> record(bcf_init());
    BcfField genotypes("GT");
    BcfField depths("DP");
    Variant variant;
    for (std::size_t number = 1;; ++number) {
        const int status = bcf_read(file.get(), header.get(), record.get());
        if (status == -1) {
            break;
        }
        const char* chromosome = status < 0 ? nullptr : bcf_seqname(header.get(), record.get());
        if (chromosome == nullptr || record->n_allele == 0 ||
            bcf_unpack(record.get(), BCF_UN_STR) < 0) {
            source.refuse(fmt::format("variant {}: it is damaged or cut short", number));
        }
        const int ploidy = genotypes.read(*header, *record);
        if (ploidy == 0 && bcf_get_fmt(header.get(), record.get(), "GT") != nullptr) {
            source.refuse(fmt::format("variant {}: its genotypes are damaged", number));
        }
        const bool has_depths = depths.read(*header, *record) > 0;
        const std::string position = std::to_string(record->pos + 1);
        variant.chromosome = chromosome;
        variant.position = position;
        variant.name = record->d.id;
        variant.alleles.assign(record->d.allele, record->d.allele + record->n_allele);
        variant.spans_more = record->rlen > std::ssize(variant.alleles[0]);
        variant.calls.resize(ploidy == 0 ? 0 : table.row_labels.size());
        for (std::size_t person = 0; person < variant.calls.size(); ++person) {
            variant.calls[person] = call_of_codes(genotypes.of(person), ploidy);
            variant.calls[person].without_reads = has_depths && *depths.of(person) == 0;
        }
        variants.add(number, variant);
    }
    variants.finish();
    return table;
}

#else

Contents read_bcf(Source& source) {
    source.refuse(
        "this is BCF, and structpca was built without htslib; install libhts-dev and build again, "
        "or convert the file with plink --bcf FILE --make-bed");
}

#endif

}  // namespace structpca
