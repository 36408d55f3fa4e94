#include "parallel/watch/watchdog.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <utility>

#include "parallel/start_thread.hpp"
#include "support/input_error.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

/// Ranks greet each other every two seconds, so one that has missed several greetings is silent.
constexpr double least_silence_seconds = 8;

/// A rank that has nothing to report lets those that have give up first.
constexpr double speakers_lead_seconds = 1.5;

/// For the thread that calls MPI to abort, which also ends the other ranks.
constexpr Seconds abort_allowance{2};

double patience_setting(double otherwise) {
    const char* text = std::getenv("STRUCTPCA_SILENCE");
    if (text == nullptr || *text == '\0') {
        return otherwise;
    }
    char* end = nullptr;
    const double seconds = std::strtod(text, &end);
    if (*end != '\0' || !(seconds >= least_silence_seconds)) {
        throw InputError(
            fmt::format("STRUCTPCA_SILENCE = {} must be a number of seconds, {} or more",
                        excerpt(text), least_silence_seconds));
    }
    return seconds;
}

}  // namespace

Watchdog::Watchdog(StopRequest& stop, Report report, const Terms& terms)
    : stop_(stop), report_(std::move(report)), terms_(terms) {
    terms_.patience = patience_setting(terms.patience);
    if (const char* path = std::getenv("STRUCTPCA_STALL_FILE")) {
        stall_file_ = path;
    }
    thread_ = start_thread([this] { watch(); });
}

Watchdog::~Watchdog() {
    {
        const std::lock_guard lock(mutex_);
        quit_ = true;
    }
    woken_.notify_all();
    thread_.join();
}

void Watchdog::watch() {
    constexpr Seconds tick{0.25};
    double stopping = 0;
    std::unique_lock lock(mutex_);
    for (auto last = Clock::now(); !woken_.wait_for(lock, tick, [&] { return quit_; });) {
        // Time in which this process did not run, as in a suspended job, counts against nobody.
        const auto now = Clock::now();
        const double passed = std::min(Seconds(now - std::exchange(last, now)).count(), 1.0);
        roll_call_->advance(passed);
        if (stop_.cause() != StopCause::none) {
            stopping += passed;
        } else if (roll_call_->longest_silence() >= terms_.patience) {
            stop_.request(StopCause::silence);
            if (roll_call_->speaks() && terms_.master_grace > 0) {
                warn(roll_call_->complaint(least_silence_seconds) + "; stopping");
            }
        }
        const double grace = (roll_call_->is_master() ? terms_.master_grace : terms_.worker_grace) +
                             (roll_call_->speaks() ? 0 : speakers_lead_seconds);
        if (stopping > grace) {
            give_up();
        }
    }
}

void Watchdog::give_up() const {
    // Even a message or a file can be held up.
    std::thread([status = terms_.status] {
        std::this_thread::sleep_for(2 * abort_allowance);
        std::_Exit(status);
    }).detach();

    const std::string complaint = roll_call_->complaint(least_silence_seconds);
    if (roll_call_->is_master() || (roll_call_->speaks() && !complaint.empty())) {
        report_(fmt::format("stopped by {}, and {}", stop_cause_name(stop_.cause()),
                            complaint.empty() ? "the ranks did not end in time" : complaint));
    }
    if (!stall_file_.empty()) {
        std::ofstream(stall_file_).close();
    }
    roll_call_->abandon(terms_.status);
    std::this_thread::sleep_for(abort_allowance);
    std::_Exit(terms_.status);
}

}  // namespace structpca
