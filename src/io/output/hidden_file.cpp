#include "io/output/hidden_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <string>
#include <vector>

namespace structpca {
namespace {

// A handler writes `ending_signal` and then reads `signal_delays`, and a delay does the reverse. So
// one of them sees the other, and no handler reads `hidden_files` while it changes.
std::atomic<int> ending_signal{0};
std::atomic<int> signal_delays{0};
std::recursive_mutex signal_delay_mutex;
std::vector<std::string> hidden_files;

void set_signal_action(int signal, void (*handler)(int)) {
    struct sigaction action {};
    action.sa_handler = handler;
    sigemptyset(&action.sa_mask);
    action.sa_flags = SA_RESTART | SA_NODEFER;
    sigaction(signal, &action, nullptr);
}

void replace_default_action(int signal, void (*handler)(int)) {
    struct sigaction present {};
    if (sigaction(signal, nullptr, &present) == 0 && present.sa_handler == SIG_DFL) {
        set_signal_action(signal, handler);
    }
}

[[noreturn]] void clean_up_and_end(int signal) {
    for (const std::string& path : hidden_files) {
        unlink(path.c_str());
    }
    set_signal_action(signal, SIG_DFL);
    raise(signal);
    _exit(128 + signal);  // The first process of a container survives its own signal.
}

void end_unless_delayed(int signal) {
    ending_signal = signal;
    if (signal_delays == 0) {
        clean_up_and_end(signal);
    }
}

}  // namespace

std::filesystem::path hidden_beside(const std::filesystem::path& path, std::string_view suffix) {
    constexpr std::size_t longest_kept = 230;
    return path.parent_path() /
           fmt::format(".{}{}", path.filename().native().substr(0, longest_kept), suffix);
}

void remove_on_signal(const std::filesystem::path& path) {
    const SignalDelay delay;
    for (const int signal :
         {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGPIPE, SIGXCPU}) {
        replace_default_action(signal, end_unless_delayed);
    }
    replace_default_action(SIGXFSZ, SIG_IGN);
    hidden_files.push_back(path.native());
}

void remove_hidden(const std::filesystem::path& path) {
    const SignalDelay delay;
    unlink(path.c_str());
    std::erase(hidden_files, path.native());
}

SignalDelay::SignalDelay() : turn_(signal_delay_mutex) {
    if (++signal_delays == 1 && ending_signal != 0) {
        clean_up_and_end(ending_signal);
    }
}

SignalDelay::~SignalDelay() {
    if (--signal_delays == 0 && ending_signal != 0) {
        clean_up_and_end(ending_signal);
    }
}

}  // namespace structpca
