#include "parallel/watch/roll_call.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "support/wording.hpp"

namespace structpca {

void RollCall::introduce(int own_rank, std::vector<std::string> hosts) {
    const std::lock_guard lock(mutex_);
    own_rank_ = own_rank;
    hosts_ = std::move(hosts);
    silences_.clear();
}

void RollCall::expect(int rank) {
    const std::lock_guard lock(mutex_);
    silences_[rank] = {};
}

void RollCall::await(int rank) {
    const std::lock_guard lock(mutex_);
    silences_[rank] = {.is_fault = false};
}

void RollCall::excuse(int rank) {
    const std::lock_guard lock(mutex_);
    silences_.erase(rank);
}

void RollCall::excuse_all() {
    const std::lock_guard lock(mutex_);
    silences_.clear();
}

void RollCall::advance(double seconds) {
    const std::lock_guard lock(mutex_);
    for (auto& [rank, silence] : silences_) {
        silence.seconds += seconds;
    }
}

double RollCall::longest_silence() const {
    const std::lock_guard lock(mutex_);
    double longest = 0;
    for (const auto& [rank, silence] : silences_) {
        longest = std::max(longest, silence.is_fault ? silence.seconds : 0);
    }
    return longest;
}

std::string RollCall::name(int rank) const {
    return hosts_.empty() ? "this rank" : fmt::format("rank {} on {}", rank, hosts_.at(rank));
}

std::string RollCall::complaint(double least) const {
    const std::lock_guard lock(mutex_);
    // A rank that is not listening cannot tell who is silent.
    if (const auto own = silences_.find(own_rank_);
        own != silences_.end() && own->second.seconds >= least) {
        return fmt::format("{} has waited {} for MPI or the file system", name(own_rank_),
                           duration_text(own->second.seconds));
    }
    constexpr int most_named = 8;
    std::vector<std::string> names;
    int count = 0;
    double shortest = 0;
    for (const auto& [rank, silence] : silences_) {
        if (silence.seconds >= least) {
            shortest = count == 0 ? silence.seconds : std::min(shortest, silence.seconds);
            if (++count <= most_named) {
                names.push_back(name(rank));
            }
        }
    }
    if (count == 0) {
        return {};
    }
    if (own_rank_ != 0) {
        // The fault may be in this rank's own link.
        return fmt::format("{} has heard nothing from {} for {}", name(own_rank_), names.front(),
                           duration_text(shortest));
    }
    return fmt::format("{}{} {} been silent for {}", fmt::join(names, ", "),
                       count > most_named ? fmt::format(" and {} more", count - most_named) : "",
                       count == 1 ? "has" : "have", duration_text(shortest));
}

bool RollCall::is_master() const {
    const std::lock_guard lock(mutex_);
    return own_rank_ == 0;
}

bool RollCall::speaks() const {
    const std::lock_guard lock(mutex_);
    return own_rank_ == 0 || std::find(hosts_.begin() + 1, hosts_.end(), hosts_.at(own_rank_)) ==
                                 hosts_.begin() + own_rank_;
}

}  // namespace structpca
