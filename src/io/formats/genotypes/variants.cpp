#include "io/formats/genotypes/variants.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/wording.hpp"

namespace structpca {
namespace {

/// A caller that reports every site writes one of these for "any other allele".
bool is_placeholder_allele(std::string_view allele) {
    return allele == "<NON_REF>" || allele == "<*>" || allele == "<X>";
}

/// More than one record in this many that cannot be used is a fault of the whole file.
constexpr std::int64_t records_per_oddity = 10;

}  // namespace

VariantTable::VariantTable(const Source& source, Contents& table, std::string_view unit)
    : source_(source), table_(table), unit_(unit), markers_(table) {
    if (table.row_labels.empty()) {
        source.refuse("the file lists variants but no samples, so it holds no genotypes");
    }
    table.from_vcf = true;
    table.values.emplace<PackedGenotypes>().samples = std::ssize(table.row_labels);
}

std::string VariantTable::tally_alleles(const Variant& variant) {
    const auto alleles = static_cast<int>(variant.alleles.size());
    tally_.assign(alleles, 0);
    for (std::size_t person = 0; person < variant.calls.size(); ++person) {
        const Call& call = variant.calls[person];
        if (call.polyploid) {
            return in_quotes(table_.row_labels[person]) +
                   " has more than two alleles; give polyploids as a table of counts";
        }
        if (const int last = std::max(call.first, call.second); last >= alleles) {
            return fmt::format("{} has allele {}, and ALT lists {}",
                               in_quotes(table_.row_labels[person]), last, alleles - 1);
        }
        if (alleles > 2) {
            ++tally_[std::max(call.first, 0)];
            ++tally_[std::max(call.second, 0)];
        }
    }
    return {};
}

void VariantTable::add(std::size_t place, const Variant& variant) {
    if (variant.calls.empty()) {
        ++without_calls_;
        return;
    }
    if (const std::string problem = tally_alleles(variant); !problem.empty()) {
        pass_over(place, problem);
        return;
    }
    int chosen = 0;
    int alternatives = 0;
    for (int allele = 1; allele < std::ssize(variant.alleles); ++allele) {
        if (!is_placeholder_allele(variant.alleles[allele]) &&
            (alternatives++ == 0 || tally_[allele] > tally_[chosen])) {
            chosen = allele;
        }
    }
    many_alleles_ += alternatives > 1 ? 1 : 0;
    blocks_ += alternatives == 0 && variant.spans_more ? 1 : 0;
    markers_.add({variant.chromosome, variant.position, variant.name,
                  chosen > 0 ? variant.alleles[chosen] : unseen_allele, variant.alleles[0]});
    std::uint8_t* codes = append_marker(source_, std::get<PackedGenotypes>(table_.values));
    for (std::size_t person = 0; person < variant.calls.size(); ++person) {
        const Call& call = variant.calls[person];
        const int references = (call.first == 0 ? 1 : 0) + (call.second == 0 ? 1 : 0);
        const int copies = (call.first == chosen ? 1 : 0) + (call.second == chosen ? 1 : 0);
        const bool guessed = call.without_reads && references == 2;
        const bool known = references + (chosen > 0 ? copies : 0) == 2 && !guessed;
        without_reads_ += guessed ? 1 : 0;
        put_code(codes, person, known ? code_of_copies[2 - references] : missing_call_code);
    }
}

void VariantTable::pass_over(std::size_t place, std::string_view problem) {
    if (unusable_++ == 0) {
        first_problem_ = fmt::format("{} {}: {}", unit_, place, problem);
    }
}

void VariantTable::finish() {
    const std::int64_t usable = std::ssize(table_.column_labels);
    const std::int64_t records = usable + unusable_ + without_calls_;
    if (unusable_ > (usable == 0 ? 0 : std::max<std::int64_t>(1, records / records_per_oddity))) {
        source_.refuse(fmt::format("{} of its {} cannot be used; correct or remove them, from {}",
                                   unusable_, counted(records, "record"), first_problem_));
    }
    if (without_calls_ > 0 && usable == 0) {
        source_.refuse(
            "no variant has called genotypes (GT); for dosages, write a table with bcftools "
            "query -f '%ID[\\t%DS]\\n' and use --transpose");
    }
    const auto tell = [&](std::int64_t count, const char* thing, std::string_view before,
                          std::string_view after) {
        if (count > 0) {
            table_.notes.push_back(
                source_.note(fmt::format("{} {} {}", before, counted(count, thing), after)));
        }
    };
    tell(unusable_, "record", "left out", "that cannot be used, from " + first_problem_);
    tell(without_calls_, "variant", "left out", "without called genotypes (GT)");
    tell(many_alleles_, "variant", "at",
         "with several alternative alleles, the commonest is counted, and a call with another is "
         "missing");
    tell(without_reads_, "call", "took",
         "of 0/0 without a read (DP=0) as missing; to keep imputed ones, remove the depths with "
         "bcftools annotate -x FORMAT/DP");
    tell(blocks_, "block", "read only the first position of",
         "of reference calls (END), so the sample seems to lack the others; expand them with "
         "bcftools convert --gvcf2vcf");
    markers_.leave_out_unwanted(source_);
}

}  // namespace structpca
