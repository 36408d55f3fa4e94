#pragma once

#include <boost/multi_index/hashed_index.hpp>
#include <boost/multi_index/key.hpp>
#include <boost/multi_index_container.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace structpca {

/// Numbers the things that a list names, from 0 and in the order in which they appear.
class NodeNames {
  public:
    int number_of(std::string_view name);

    const std::vector<std::string>& names() const { return names_; }

    /// If every name is an integer, sorts them by value. Returns each one's new number. No name may
    /// be looked up after this.
    std::vector<int> sort_integers();

  private:
    struct Named {
        std::string name;
        int number;
    };
    /// With a million names, this takes under half the time of std::unordered_map.
    using ByName = boost::multi_index::hashed_unique<boost::multi_index::key<&Named::name>,
                                                     std::hash<std::string_view>, std::equal_to<>>;

    int append(std::string_view name);

    std::vector<std::string> names_;
    std::vector<int> by_value_;  ///< For names that are small integers; -1 where there is none.
    boost::multi_index_container<Named, boost::multi_index::indexed_by<ByName>> by_text_;
};

}  // namespace structpca
