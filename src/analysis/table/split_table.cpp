#include "analysis/table/split_table.hpp"

#include <algorithm>
#include <numeric>

#include "spectrum/dense_route.hpp"
#include "structpca/model/random.hpp"

namespace structpca {

SplitTable::SplitTable(TableOperator table, std::uint64_t seed, const Stage& stage)
    : table_(std::move(table)), training_(table_), held_out_(table_) {
    constexpr Index held_out_one_in = 5;
    kept_.resize(table_.cols());
    std::iota(kept_.begin(), kept_.end(), 0);
    std::vector<Index> left_out;
    RandomStream random = RandomStream(seed).child("held-out columns");
    while (std::ssize(left_out) < table_.cols() / held_out_one_in) {
        std::swap(kept_[random.below(kept_.size())], kept_.back());
        left_out.push_back(kept_.back());
        kept_.pop_back();
    }
    std::sort(kept_.begin(), kept_.end());
    std::sort(left_out.begin(), left_out.end());
    training_ = table_.with(with_columns(table_.values(), kept_));
    held_out_ = table_.with(with_columns(table_.values(), left_out));
    spectrum_ = dense_spectrum({table_, training_, held_out_, kept_}, table_.team(), stage);
}

}  // namespace structpca
