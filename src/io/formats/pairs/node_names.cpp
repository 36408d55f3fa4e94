#include "io/formats/pairs/node_names.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "io/formats/text/cells.hpp"

namespace structpca {
namespace {

/// An array is quicker than a hash table, and up to here takes at most 32 MB.
constexpr std::uint64_t most_indexed_name = 1U << 23;

}  // namespace

int NodeNames::number_of(std::string_view name) {
    const std::uint64_t value = parse_count(name).value_or(most_indexed_name);
    if (value >= most_indexed_name || (name[0] == '0' && name.size() > 1)) {
        const auto found = by_text_.find(name);
        return found != by_text_.end()
                   ? found->number
                   : by_text_.insert({std::string(name), append(name)}).first->number;
    }
    if (value >= by_value_.size()) {
        by_value_.resize(std::min(most_indexed_name, 2 * value + 1), -1);
    }
    if (by_value_[value] < 0) {
        by_value_[value] = append(name);
    }
    return by_value_[value];
}

int NodeNames::append(std::string_view name) {
    names_.emplace_back(name);
    return static_cast<int>(names_.size() - 1);
}

std::vector<int> NodeNames::sort_integers() {
    std::vector<int> numbers(names_.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    std::vector<std::pair<std::uint64_t, int>> order;
    for (const int number : numbers) {
        const auto value = parse_count(names_[number]);
        if (!value) {
            return numbers;
        }
        order.emplace_back(*value, number);
    }
    std::sort(order.begin(), order.end());
    std::vector<std::string> sorted;
    sorted.reserve(names_.size());
    for (const auto& [value, number] : order) {
        numbers[number] = static_cast<int>(sorted.size());
        sorted.push_back(std::move(names_[number]));
    }
    names_ = std::move(sorted);
    return numbers;
}

}  // namespace structpca
