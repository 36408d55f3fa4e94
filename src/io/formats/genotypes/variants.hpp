#pragma once

// What the Variant Call Format's text (VCF) and binary form (BCF) share.

#include <string>
#include <string_view>
#include <vector>

#include "io/formats/genotypes/markers.hpp"

namespace structpca {

/// One sample's alleles, as places in `Variant::alleles`. As in PLINK, a haploid call counts twice.
struct Call {
    static constexpr int no_allele = -1;

    int first = no_allele;
    int second = no_allele;
    bool polyploid = false;
    bool without_reads = false;  ///< Its depth (DP) is 0.
};

struct Variant {
    std::string_view chromosome;
    std::string_view position;
    std::string_view name;
    std::vector<std::string_view> alleles;  ///< The reference first.
    bool spans_more = false;                ///< It states an END past its position.
    std::vector<Call> calls;                ///< Empty if it has no genotypes (GT).
};

/// Turns variants into packed markers.
class VariantTable {
  public:
    /// The samples are the table's row labels. `unit` is what places a record: "line" or "variant".
    VariantTable(const Source& source, Contents& table, std::string_view unit);

    void declare(std::string_view chromosome) { markers_.declare(chromosome); }

    void add(std::size_t place, const Variant& variant);

    /// Counts a record that cannot be used.
    void pass_over(std::size_t place, std::string_view problem);

    /// Says what was left out, and refuses a file with many records that cannot be used.
    void finish();

  private:
    /// Counts each allele's copies. Returns why the calls cannot be used, or nothing.
    std::string tally_alleles(const Variant& variant);

    const Source& source_;
    Contents& table_;
    std::string_view unit_;
    MarkerList markers_;
    std::vector<int> tally_;
    std::string first_problem_;
    std::int64_t unusable_ = 0;
    std::int64_t without_calls_ = 0;
    std::int64_t many_alleles_ = 0;
    std::int64_t without_reads_ = 0;
    std::int64_t blocks_ = 0;
};

}  // namespace structpca
