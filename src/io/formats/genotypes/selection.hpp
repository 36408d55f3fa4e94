#pragma once

#include <memory>
#include <vector>

#include "io/formats/lines/line_file.hpp"

namespace structpca {

/// Writes the markers of `from` for these people alone, packed alike.
void pick_people(const GenotypeView& from, const std::vector<Index>& people, std::uint8_t* to);

/// The markers of these files of genotypes, one file after the other, for these people or else for
/// all. Nothing is read until it is wanted.
std::shared_ptr<LineFile> selected_genotypes(std::vector<std::shared_ptr<LineFile>> files,
                                             std::vector<Index> people = {});

}  // namespace structpca
