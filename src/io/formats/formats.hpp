#pragma once

// Each format has a test, which looks at a file's name and head, and a reader.

#include "io/formats/source.hpp"
#include "io/formats/table.hpp"

namespace structpca {

bool is_npy(const Source& source);
Contents read_npy(Source& source);

bool is_cifar(const Source& source);
Contents read_cifar(Source& source);

bool is_idx(const Source& source);
Contents read_idx(Source& source);

bool is_matrix_market(const Source& source);
Contents read_matrix_market(Source& source);

bool is_plink_bed(const Source& source);
Contents read_plink_bed(Source& source);

bool is_plink_text(const Source& source);
Contents read_plink_text(Source& source);

bool is_vcf(const Source& source);
Contents read_vcf(Source& source);

bool is_bcf(const Source& source);
Contents read_bcf(Source& source);

bool is_eigenstrat(const Source& source);
Contents read_eigenstrat(Source& source);

bool is_binary_kinship(const Source& source);
Contents read_binary_kinship(Source& source);

bool is_pair_list(const Source& source);
Contents read_pair_list(Source& source);

bool is_workbook(const Source& source);
Contents read_workbook(Source& source);

/// Formats that users have and we do not read. The reader refuses them, and says how to convert.
bool is_foreign(const Source& source);
Contents refuse_foreign(Source& source);

/// The note for a format that leaves nothing to guess.
inline constexpr std::string_view layout_is_fixed =
    "--header and --label-columns were ignored, as this file's format says where its labels are";

/// Takes whatever no test has claimed.
Contents read_text_table(Source& source);

/// The same for a text that is already decoded, with the notes of that.
Contents read_table_text(const Source& source, const std::string& text,
                         std::vector<std::string> notes = {});

}  // namespace structpca
