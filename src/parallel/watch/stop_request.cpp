#include "parallel/watch/stop_request.hpp"

#include <array>
#include <atomic>
#include <csignal>

namespace structpca {
namespace {

// Any thread may run the handler, and a lock-free atomic is safe in one.
std::atomic<StopCause> signalled_cause{StopCause::none};
static_assert(decltype(signalled_cause)::is_always_lock_free);

template <StopCause Cause>
void note_signal(int /*signal*/) {
    signalled_cause = Cause;
}

void handle_signal(int signal, void (*handler)(int), unsigned flags = 0) {
    struct sigaction action {};
    action.sa_handler = handler;
    sigemptyset(&action.sa_mask);
    // MPI-IO does not retry a system call that a signal has interrupted.
    action.sa_flags = static_cast<int>(SA_RESTART | flags);
    sigaction(signal, &action, nullptr);
}

}  // namespace

std::string stop_cause_name(StopCause cause) {
    constexpr std::array names{"nothing", "the walltime", "SIGUSR1",      "SIGTERM",
                               "Ctrl-C",  "a failure",    "a silent rank"};
    return names.at(static_cast<std::size_t>(cause));
}

StopRequest::StopRequest(Signals signals) {
    if (signals == Signals::untouched) {
        return;
    }
    handle_signal(SIGUSR1, note_signal<StopCause::user_signal>);
    handle_signal(SIGTERM, note_signal<StopCause::termination>);
    handle_signal(SIGINT, note_signal<StopCause::interrupt>, SA_RESETHAND);
    // A file size limit then shows as a failed write, and a closed log does not end the sweep.
    handle_signal(SIGXFSZ, SIG_IGN);
    handle_signal(SIGPIPE, SIG_IGN);
}

void StopRequest::request(StopCause cause) {
    StopCause none = StopCause::none;
    requested_.compare_exchange_strong(none, cause);
}

StopCause StopRequest::cause() const {
    if (const StopCause cause = requested_; cause != StopCause::none) {
        return cause;
    }
    if (const StopCause cause = signalled_cause; cause != StopCause::none) {
        return cause;
    }
    return elapsed() >= walltime_ ? StopCause::walltime : StopCause::none;
}

}  // namespace structpca
