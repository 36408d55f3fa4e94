#include "analysis/table/split_table.hpp"

#include <algorithm>
#include <numeric>

#include "spectrum/dense_route.hpp"
#include "structpca/model/random.hpp"

namespace structpca {

SplitTable::SplitTable(TableOperator table, std::uint64_t seed, const Stage& stage)
    : table_(std::move(table)), training_(table_), held_out_(table_) {
    constexpr Index held_out_one_in = 5;
    std::vector<Index> kept(table_.cols());
    std::iota(kept.begin(), kept.end(), 0);
    std::vector<Index> left_out;
    RandomStream random = RandomStream(seed).child("held-out columns");
    while (std::ssize(left_out) < table_.cols() / held_out_one_in) {
        std::swap(kept[random.below(kept.size())], kept.back());
        left_out.push_back(kept.back());
        kept.pop_back();
    }
    std::sort(kept.begin(), kept.end());
    std::sort(left_out.begin(), left_out.end());
    training_ = table_.with(with_columns(table_.values(), kept));
    held_out_ = table_.with(with_columns(table_.values(), left_out));
    spectrum_ = dense_spectrum({table_, training_, held_out_, kept}, table_.team(), stage);
}

}  // namespace structpca
