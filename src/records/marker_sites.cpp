#include "records/marker_sites.hpp"

#include <fmt/format.h>

#include <map>

#include "io/formats/genotypes/chromosomes.hpp"
#include "io/formats/text/cells.hpp"

namespace structpca {
namespace {

/// The markers of one table.
class SiteList {
  public:
    SiteList(const std::vector<std::string>& labels, const std::vector<std::string>& chromosomes,
             const std::vector<std::int64_t>& positions) {
        for (std::size_t j = 0; j < labels.size(); ++j) {
            if (j < positions.size() && positions[j] > 0 && chromosomes[j] != "0") {
                add(chromosomes[j], positions[j]);
            } else if (const Cells parts = split_cells(labels[j], ':'); parts.size() == 4) {
                add(parts[0].text, parse_count(parts[1].text).value_or(0));
            } else {
                add("0", 0);
            }
        }
    }

    /// PLINK's numbers for humans become letters where the other table has only the letter.
    std::vector<std::string> texts(const SiteList& other) const {
        std::map<std::string, std::string> letters{{"23", "x"}, {"24", "y"}, {"26", "mt"}};
        std::erase_if(letters, [&](const auto& pair) {
            return names_.contains(pair.second) || other.names_.contains(pair.first);
        });
        std::vector<std::string> all;
        all.reserve(sites_.size());
        for (const auto& [name, position] : sites_) {
            const auto letter = letters.find(*name);
            all.push_back(position == 0 || *name == "0"
                              ? std::string()
                              : fmt::format("{}:{}",
                                            letter != letters.end() ? letter->second : *name,
                                            position));
        }
        return all;
    }

  private:
    void add(std::string_view chromosome, std::uint64_t position) {
        sites_.emplace_back(names_.insert(plain_chromosome(chromosome)).first, position);
    }

    Chromosomes names_;
    std::vector<std::pair<Chromosomes::const_iterator, std::uint64_t>> sites_;
};

}  // namespace

MarkerSites marker_sites(const StoredFit& fit, const TableFacts& table) {
    if (fit.columns.counted_alleles.empty() || table.counted_alleles.empty()) {
        return {};
    }
    const SiteList fitted(fit.columns.labels, fit.chromosomes, fit.positions);
    const SiteList fresh(table.column_labels, table.chromosomes, table.positions);
    return {fitted.texts(fresh), fresh.texts(fitted)};
}

}  // namespace structpca
