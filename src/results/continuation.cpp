#include "results/continuation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>

#include "job/job_keys.hpp"

namespace structpca {
namespace {

/// For each of `values`, its place among `targets`, or -1.
std::vector<std::int64_t> new_places(const AxisValues& values, const AxisValues& targets) {
    const auto match = [&]<class T>(const std::vector<T>& list) {
        std::map<T, std::int64_t> place_of;
        for (const T& target : std::get<std::vector<T>>(targets)) {
            place_of.emplace(target, std::ssize(place_of));
        }
        std::vector<std::int64_t> places;
        places.reserve(list.size());
        for (const T& value : list) {
            places.push_back(place_of.contains(value) ? place_of[value] : -1);
        }
        return places;
    };
    return std::visit(match, values);
}

/// One of `values` that is not among `targets`; empty if there is none.
std::string first_lost_value(const AxisValues& values, const AxisValues& targets) {
    const std::vector<std::int64_t> places = new_places(values, targets);
    const auto lost = std::find(places.begin(), places.end(), -1);
    if (lost == places.end()) {
        return {};
    }
    return std::visit(
        [&](const auto& list) { return fmt::format("{}", list[lost - places.begin()]); }, values);
}

std::string abridged(const std::string& value) {
    constexpr std::size_t end_length = 60;
    return value.size() <= 3 * end_length ? value
                                          : fmt::format("{} ... {}", value.substr(0, end_length),
                                                        value.substr(value.size() - end_length));
}

/// A matrix's eigenvalues may round differently on another machine, which is no difference.
void compare_spectra(const std::string& path, const std::vector<double>& one,
                     const std::vector<double>& other, std::vector<KeyDifference>& differences) {
    const std::string remark = fmt::format(" (the numbers in {} have changed)", path);
    if (one.size() != other.size()) {
        differences.push_back({"the count of eigenvalues", std::to_string(one.size()),
                               std::to_string(other.size()), remark});
        return;
    }
    const double slack = 1e-13 * std::max(std::abs(one.front()), std::abs(one.back()));
    const auto [a, b] = std::mismatch(one.begin(), one.end(), other.begin(),
                                      [&](double x, double y) { return std::abs(x - y) <= slack; });
    if (a != one.end()) {
        differences.push_back({fmt::format("eigenvalue {}", a - one.begin() + 1),
                               fmt::format("{}", *a), fmt::format("{}", *b), remark});
    }
}

void compare_sources(const std::string& path, std::string_view one, std::string_view other,
                     std::vector<KeyDifference>& differences) {
    const std::string_view same =
        one.substr(0, std::ranges::mismatch(one, other).in1 - one.begin());
    const auto line_of = [start = same.rfind('\n') + 1](std::string_view text) {
        return fmt::format("\"{}\"", excerpt(text.substr(start, text.find('\n', start) - start)));
    };
    differences.push_back({fmt::format("line {}", std::ranges::count(same, '\n') + 1), line_of(one),
                           line_of(other), fmt::format(" (the code in {} has changed)", path)});
}

template <class Item, class Identify>
void append_new(std::vector<Item>& items, const std::vector<Item>& more, Identify identify) {
    std::set<std::decay_t<decltype(identify(items[0]))>> known;
    for (const Item& item : items) {
        known.insert(identify(item));
    }
    std::copy_if(more.begin(), more.end(), std::back_inserter(items),
                 [&](const Item& item) { return !known.contains(identify(item)); });
}

template <class Number>
void join_numbers(std::vector<Number>& numbers, const std::vector<Number>& more) {
    const bool increasing =
        std::is_sorted(numbers.begin(), numbers.end()) && std::is_sorted(more.begin(), more.end());
    append_new(numbers, more, std::identity());
    if (increasing) {
        std::sort(numbers.begin(), numbers.end());
    }
}

/// Copies a row into a blank one of the wider grid. A column's last axis may have grown with n.
void widen_row(const double* row, const Grid& old, double* wide, const Grid& wanted,
               TaskKind kind) {
    const std::vector<Column>& columns = old.layout(kind).columns;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        const Column& from = columns[i];
        const Column& to = wanted.layout(kind).columns[i];
        const std::int64_t length = from.axes.empty() ? 1 : old.length(from.axes.back());
        const std::int64_t strips = from.width / length;
        for (std::int64_t strip = 0; strip < strips; ++strip) {
            std::copy_n(row + from.offset + strip * length, length,
                        wide + to.offset + strip * (to.width / strips));
        }
    }
}

}  // namespace

std::vector<KeyDifference> job_differences(const Job& first, const Job& second) {
    std::vector<KeyDifference> differences;
    for (const JobKey& key : job_keys()) {
        const Resuming rule = key.effects.resuming;
        if (rule == Resuming::grows || rule == Resuming::free) {
            continue;
        }
        const std::string one = key.text(first);
        const std::string other = key.text(second);
        if (one != other && (rule == Resuming::same || (!one.empty() && !other.empty()))) {
            differences.push_back({key.name, abridged(one.empty() ? key.fallback : one),
                                   abridged(other.empty() ? key.fallback : other)});
        }
    }
    const Sources others = sources_of(second);
    for (const auto& [path, source] : sources_of(first)) {
        if (others.contains(path) && others.at(path) != source) {
            compare_sources(path, source, others.at(path), differences);
        }
    }
    for (const auto& [path, values] : first.spectra) {
        if (second.spectra.contains(path)) {
            compare_spectra(path, values, second.spectra.at(path), differences);
        }
    }
    return differences;
}

std::vector<KeyDifference> grid_losses(const Job& first, const Job& second) {
    std::vector<KeyDifference> losses;
    for (const JobKey& key : job_keys()) {
        const Axis axis = key.effects.axis;
        if (key.effects.resuming != Resuming::grows || key.text(first) == key.text(second)) {
            continue;
        }
        const std::string lost =
            axis == Axis::trial
                ? ""
                : first_lost_value(listed_values(first, axis), listed_values(second, axis));
        if (axis == Axis::trial ? second.trials < first.trials : !lost.empty()) {
            losses.push_back({key.name, abridged(key.text(first)), abridged(key.text(second)),
                              lost.empty() ? "" : fmt::format(" ({} lacks {})", key.name, lost)});
        }
    }
    return losses;
}

Job joined_job(const Job& first, const Job& second) {
    Job job = first;
    append_new(job.noises, second.noises, label_of);
    append_new(job.priors, second.priors, std::mem_fn(&Prior::label));
    join_numbers(job.sizes, second.sizes);
    join_numbers(job.snrs, second.snrs);
    job.trials = std::max(first.trials, second.trials);
    job.smoothing = first.spectra.empty() ? second.smoothing : first.smoothing;
    job.spectra.insert(second.spectra.begin(), second.spectra.end());
    return job_from_text(job_text(job), "the joined job", known_spectra(job.spectra),
                         known_sources(sources_of(job)));
}

std::int64_t place_rows(const ResultRows& source, const Grid& old, const Grid& wanted,
                        TaskKind kind, const std::function<void(const Rows&)>& visit,
                        const std::function<void()>& checkpoint) {
    const RowLayout& from = old.layout(kind);
    const std::vector<double> blank = wanted.layout(kind).blank_row();
    std::map<Axis, std::vector<std::int64_t>> places;
    for (const Axis axis : from.axes) {
        if (axis != Axis::trial) {
            places[axis] = new_places(old.values(axis), wanted.values(axis));
        }
    }
    const auto new_task = [&](std::int64_t task) -> std::optional<std::int64_t> {
        Position at = old.position(kind, task);
        for (const auto& [axis, place] : places) {
            at[axis] = place[at[axis]];
            if (at[axis] < 0) {
                return std::nullopt;
            }
        }
        return wanted.task(kind, at);
    };
    const auto hand_over = [&](const Rows& run) {
        if (run.range.count > 0) {
            visit(run);
        }
    };

    std::int64_t damaged = 0;
    source.scan(kind, [&](const TaskRange& range, RowState state, std::span<const double> values) {
        checkpoint();
        damaged += state == RowState::damaged ? range.count : 0;
        Rows run{{kind, 0, 0}, {}};
        for (std::int64_t row = 0; state == RowState::whole && row < range.count; ++row) {
            const std::optional<std::int64_t> task = new_task(range.first + row);
            if (!task) {
                continue;
            }
            // Rows grow with the largest n, and a run of them must not outgrow the memory.
            if (*task != run.range.end() || run.values.size() > values.size()) {
                hand_over(run);
                run = {{kind, *task, 0}, {}};
            }
            run.values.insert(run.values.end(), blank.begin(), blank.end());
            widen_row(&values[row * from.width], old, &run.values[run.range.count * blank.size()],
                      wanted, kind);
            ++run.range.count;
        }
        hand_over(run);
    });
    return damaged;
}

}  // namespace structpca
