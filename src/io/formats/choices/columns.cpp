#include "io/formats/choices/columns.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>

#include "io/formats/text/cells.hpp"

namespace structpca {
namespace {

/// A column by its name, or else by its number from 1.
std::optional<std::size_t> place_of_column(const std::vector<std::string>& names, std::size_t count,
                                           std::string_view item) {
    if (const auto named = std::ranges::find(names, item); named != names.end() && !item.empty()) {
        return named - names.begin();
    }
    const auto number = parse_count(item);
    return number && *number >= 1 && *number <= count ? std::optional(*number - 1) : std::nullopt;
}

/// The first of these that matches anything counts: a name, a number, a range, a pattern.
std::vector<std::size_t> matching_columns(const std::vector<std::string>& names, std::size_t count,
                                          const std::string& item) {
    std::vector<std::size_t> places;
    const auto collect = [&](std::size_t end, const auto& matches) {
        for (std::size_t place = 0; place < end; ++place) {
            if (matches(place)) {
                places.push_back(place);
            }
        }
        return !places.empty();
    };
    if (collect(names.size(), [&](std::size_t place) { return names[place] == item; })) {
        return places;
    }
    if (const auto place = place_of_column(names, count, item)) {
        return {*place};
    }
    for (std::size_t dash = 0; (dash = item.find('-', dash + 1)) != std::string::npos;) {
        const auto first = place_of_column(names, count, item.substr(0, dash));
        const auto last = dash + 1 == item.size()
                              ? count - 1
                              : place_of_column(names, count, item.substr(dash + 1));
        if (first && last &&
            collect(*last + 1, [&](std::size_t place) { return place >= *first; })) {
            return places;
        }
    }
    collect(names.size(),
            [&](std::size_t place) { return fnmatch(item.c_str(), names[place].c_str(), 0) == 0; });
    return places;
}

}  // namespace

std::vector<bool> chosen_columns(const Source& source, const std::vector<std::string>& names,
                                 std::size_t count, bool but_dropped) {
    const Request& request = source.request();
    std::vector<bool> chosen(count, but_dropped || request.columns.empty());
    const auto mark = [&](const std::vector<std::string>& items, const char* option, bool stays) {
        for (const std::string& item : items) {
            const std::vector<std::size_t> places = matching_columns(names, count, item);
            if (places.empty()) {
                source.refuse(
                    fmt::format("{} has {}, which matches none of the file's {} columns; {}",
                                option, in_quotes(item), count,
                                names.empty() || names.back().empty()
                                    ? "they have no names, so give numbers"
                                    : "the last is " + in_quotes(names.back())));
            }
            for (const std::size_t place : places) {
                chosen[place] = stays;
            }
        }
    };
    mark(request.columns, "--columns", true);
    mark(request.dropped_columns, "--drop-columns", false);
    return chosen;
}

}  // namespace structpca
