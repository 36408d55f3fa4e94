#pragma once

// What the formats of genotypes share.

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "io/formats/genotypes/chromosomes.hpp"
#include "io/formats/source.hpp"
#include "io/formats/table.hpp"

namespace structpca {

/// The codes of `PackedGenotypes`.
constexpr std::array<std::uint8_t, 3> code_of_copies{3, 2, 0};
constexpr std::uint8_t missing_call_code = 1;

constexpr std::size_t bytes_per_marker(std::size_t samples) {
    return (samples + 3) / 4;
}

/// Writes a sample's code into a marker's bytes, where there are zeros so far.
inline void put_code(std::uint8_t* marker, std::size_t sample, std::uint8_t code) {
    marker[sample / 4] |= static_cast<std::uint8_t>(code << 2 * (sample % 4));
}

inline int code_at(const std::uint8_t* marker, std::size_t sample) {
    return marker[sample / 4] >> 2 * (sample % 4) & 3;
}

/// Adds a marker of zeros at the end, and returns its bytes. Refuses what outgrows the memory.
std::uint8_t* append_marker(const Source& source, PackedGenotypes& genotypes);

/// What PLINK writes for an allele that no sample has.
constexpr std::string_view unseen_allele = "0";

struct Marker {
    std::string_view chromosome;
    std::string_view position;
    std::string_view name;  ///< "." if it has none.
    std::string_view counted_allele;
    std::string_view other_allele;
};

/// Leaves out the markers that are on no autosome or have a negative position. `origin` names the
/// table in messages.
void leave_out_markers(Contents& table, const Request& request, const std::string& origin,
                       const Chromosomes& declared = {});

/// Describes the columns of a table of genotypes.
class MarkerList {
  public:
    explicit MarkerList(Contents& table) : table_(table) {}

    /// A chromosome that the file's header lists, with or without markers.
    void declare(std::string_view chromosome) { declared_.emplace(chromosome); }

    void reserve(std::size_t markers);
    void add(const Marker& marker);

    /// Call this once the table, or its `lines`, has the genotypes of every marker that was added.
    void leave_out_unwanted(const Source& source) {
        leave_out_markers(table_, source.request(), source.origin(), declared_);
    }

  private:
    Contents& table_;
    Chromosomes declared_;
};

}  // namespace structpca
