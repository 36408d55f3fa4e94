// The syntax of a list of laws: its items may hold paths, and braces, which stand for several
// labels.
#include <limits>

#include "job/keys/reading.hpp"

namespace structpca {
namespace {

/// Stands in the list for a part that has a syntax of its own, followed by its number and a `}`.
constexpr std::string_view aside_mark = "{#";

constexpr int most_groups = 200;

/// A list whose paths and groups have been set aside, so that the rules of lists spare them.
struct MaskedList {
    std::string text;
    std::vector<std::vector<std::string>> asides;  ///< What each may stand for.
    int groups = 0;

    void set_aside(std::vector<std::string> choices) {
        text += fmt::format("{}{}}}", aside_mark, asides.size());
        asides.push_back(std::move(choices));
    }
};

/// Sets aside the group that opens at `at`, and returns where it ends.
std::size_t mask_group(const Setting& setting, std::size_t at, MaskedList& list) {
    constexpr double most = std::numeric_limits<double>::max();
    const std::size_t end = setting.value.find_first_of("{}", at + 1);
    if (end == std::string::npos || setting.value[end] != '}') {
        setting.refuse(setting.value,
                       "has a { without its }; write a range as in two-point:{0.1:0.1:0.5}");
    }
    if (++list.groups > most_groups) {
        setting.refuse(setting.value,
                       fmt::format("has more than {} groups in braces, the limit", most_groups));
    }
    const Setting group{setting.key, setting.value.substr(at + 1, end - at - 1), setting.place};
    std::vector<std::string> numbers;
    for (const double number : parse_numbers(group, {-most, most})) {
        numbers.push_back(fmt::format("{:.12g}", number));
    }
    list.set_aside(std::move(numbers));
    return end + 1;
}

/// Where the path that starts at `at` ends, if no quote opens it: at a comma outside braces, or at
/// whatever closes the quote or bracket that is open in `before`.
std::size_t end_of_bare_path(const std::string& value, std::size_t at, const std::string& before) {
    std::string closers = ",";
    for (const char quote : {'"', '\''}) {
        closers.append(std::count(before.begin(), before.end(), quote) % 2, quote);
    }
    std::size_t last = value.find_last_not_of(" \t,") + 1;
    for (const std::string_view pair : {"[]", "()", "{}"}) {
        last -= value.starts_with(pair[0]) && value[last - 1] == pair[1] ? 1 : 0;
    }
    std::size_t end = at;
    for (bool in_group = false;
         end < last && (in_group || closers.find(value[end]) == std::string::npos); ++end) {
        in_group = value[end] == '{' || (in_group && value[end] != '}');
    }
    return std::max(at, value.find_last_not_of(" \t", end - 1) + 1);
}

/// Sets aside the path that follows `at`, and returns where it ends. Quotes keep braces as they
/// are.
std::size_t mask_path(const Setting& setting, std::size_t at, MaskedList& list) {
    const std::string& value = setting.value;
    at = std::min(value.find_first_not_of(" \t", at), value.size());
    if (value[at] == '"' || value[at] == '\'') {
        const std::size_t end = value.find(value[at], at + 1);
        if (end == std::string::npos) {
            setting.refuse(value, "opens a quote that it does not close");
        }
        list.set_aside({value.substr(at + 1, end - at - 1)});
        return end + 1;
    }
    const std::size_t end = end_of_bare_path(value, at, list.text);
    while (at < end) {
        const std::size_t group = std::min(value.find('{', at), end);
        list.set_aside({value.substr(at, group - at)});
        at = group < end ? mask_group(setting, group, list) : end;
    }
    return at;
}

MaskedList masked_list(const Setting& setting) {
    const std::string& value = setting.value;
    MaskedList list;
    for (std::size_t at = 0; at < value.size();) {
        const std::string_view prefix =
            setting.key == "estimator" ? python_prefix : empirical_prefix;
        if (fold_name(value.substr(at, prefix.size())) == prefix) {
            list.text += prefix;
            at = mask_path(setting, at + prefix.size(), list);
        } else if (value[at] == '{' &&
                   plain_punctuation(list.text).find_first_not_of(" \t\"'") != std::string::npos) {
            // A brace before the first name is no group: it encloses the whole list.
            at = mask_group(setting, at, list);
        } else {
            list.text += value[at++];
        }
    }
    return list;
}

/// Appends `start` followed by each text that `rest` stands for. The last group varies fastest.
void expand_item(const Setting& setting, const MaskedList& list, const std::string& start,
                 const std::string& rest, std::vector<std::string>& items) {
    const std::size_t mark = rest.find(aside_mark);
    if (mark == std::string::npos) {
        items.push_back(start + rest);
        if (items.size() > max_list_length) {
            setting.refuse(setting.value,
                           fmt::format("has more than {} values, the limit", max_list_length));
        }
        return;
    }
    const std::string after = rest.substr(rest.find('}', mark) + 1);
    for (const std::string& choice :
         list.asides.at(std::stoul(rest.substr(mark + aside_mark.size())))) {
        expand_item(setting, list, fmt::format("{}{}{}", start, rest.substr(0, mark), choice),
                    after, items);
    }
}

}  // namespace

std::vector<std::string> law_items(const Setting& setting) {
    const MaskedList list = masked_list(setting);
    std::vector<std::string> items;
    for (const std::string& item : list_items({setting.key, list.text, setting.place})) {
        // A stray number comes first, since it explains the bad parameter in `two-point:0,25`.
        if (item.find_first_of("0123456789.-{") == 0) {
            refuse_name(setting, item.starts_with('{') ? setting.value : item);
        }
        expand_item(setting, list, "", item, items);
    }
    return items;
}

}  // namespace structpca
