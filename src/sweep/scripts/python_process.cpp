#include "sweep/scripts/python_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <thread>
#include <vector>

#include "python_worker_source.hpp"

namespace structpca {
namespace {

/// A Python that is unfit says why in the file for crashes, since the next may do.
constexpr const char* worker_start = R"(import os
try: exec(os.environ.pop('STRUCTPCA_WORKER'))
except Exception as error: os.write(4, str(error).encode()); os._exit(1))";

struct MessageHead {
    std::array<char, 16> word;
    std::uint64_t bytes;
};

/// This one's, with the worker's source and threads, and without what makes a process an MPI rank.
std::vector<std::string> worker_environment(int threads) {
    std::vector<std::string> entries{std::string("STRUCTPCA_WORKER=") + python_worker_source,
                                     fmt::format("OMP_NUM_THREADS={}", threads)};
    for (char** entry = environ; *entry != nullptr; ++entry) {
        const std::string_view text = *entry;
        const auto starts = [&](const char* start) { return text.starts_with(start); };
        if (std::ranges::none_of(std::array{"OMPI_", "PMIX_", "PMI_", "OMP_NUM_THREADS="},
                                 starts)) {
            entries.emplace_back(text);
        }
    }
    return entries;
}

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
    std::vector<char*> pointers(texts.size() + 1);
    std::ranges::transform(texts, pointers.begin(), [](std::string& text) { return text.data(); });
    return pointers;
}

/// Gives the new process these two as its descriptors 3 and 4. Returns an errno.
int spawn_worker(const std::string& python, int threads, std::array<int, 2> descriptors,
                 pid_t& process) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
    const int spare = std::max({descriptors[0], descriptors[1], 4}) + 1;
    posix_spawn_file_actions_adddup2(&actions, descriptors[1], spare);
    posix_spawn_file_actions_adddup2(&actions, descriptors[0], 3);
    posix_spawn_file_actions_adddup2(&actions, spare, 4);
    // A launcher's request to stop reaches every process, and must not look like a failed trial.
    sigset_t stops;
    sigemptyset(&stops);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2}) {
        sigaddset(&stops, signal);
    }
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &stops);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    std::vector<std::string> words{python, "-Bu", "-c", worker_start};
    std::vector<std::string> environment = worker_environment(threads);
    const int error = posix_spawnp(&process, python.c_str(), &actions, &attributes,
                                   pointers_to(words).data(), pointers_to(environment).data());
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

}  // namespace

PythonProcess::PythonProcess(const std::string& python, int threads) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
        throw ProcessLost(std::strerror(errno));
    }
    const int error =
        spawn_worker(python, threads,
                     {ends[1], crash_file_ ? fileno(crash_file_.get()) : STDERR_FILENO}, process_);
    close(ends[1]);
    if (error != 0) {
        close(ends[0]);
        throw ProcessLost(std::strerror(error));
    }
    socket_ = ends[0];
}

PythonProcess::~PythonProcess() {
    if (process_ > 0) {
        kill(process_, SIGKILL);
        waitpid(process_, nullptr, 0);
    }
    close(socket_);
}

void PythonProcess::lose() {
    // A process that is ending already keeps its own status.
    int status = 0;
    for (int wait = 0; waitpid(process_, &status, wait < 100 ? WNOHANG : 0) == 0; ++wait) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        if (wait == 99) {
            kill(process_, SIGKILL);
        }
    }
    process_ = 0;
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) {
        // If the whole job is being killed, this process is next, and the trial stays undone.
        std::this_thread::sleep_for(std::chrono::seconds(2));
    }
    std::string traceback(4000, '\0');
    traceback.resize(crash_file_ ? std::max<ssize_t>(pread(fileno(crash_file_.get()),
                                                           traceback.data(), traceback.size(), 0),
                                                     0)
                                 : 0);
    throw ProcessLost(
        fmt::format("Python ended with {} {}. {}", WIFSIGNALED(status) ? "signal" : "status",
                    WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status), traceback));
}

/// transfer(done, left) moves some of the bytes, as `send` and `recv` do.
template <class Transfer>
void PythonProcess::transfer_all(std::size_t bytes, const Transfer& transfer) {
    for (std::size_t done = 0; done < bytes;) {
        const ssize_t moved = transfer(done, bytes - done);
        if (moved == 0 || (moved < 0 && errno != EINTR)) {
            lose();
        }
        done += std::max<ssize_t>(moved, 0);
    }
}

void PythonProcess::send(std::string_view word, std::span<const char> bytes) {
    MessageHead head{{}, bytes.size()};
    word.copy(head.word.data(), head.word.size());
    for (const auto part : {std::span(reinterpret_cast<const char*>(&head), sizeof head), bytes}) {
        transfer_all(part.size(), [&](std::size_t done, std::size_t left) {
            return ::send(socket_, part.data() + done, left, MSG_NOSIGNAL);
        });
    }
}

void PythonProcess::send(std::string_view word, const Vector& numbers) {
    send(word,
         std::span(reinterpret_cast<const char*>(numbers.data()), sizeof(double) * numbers.size()));
}

void PythonProcess::take(void* buffer, std::size_t bytes) {
    transfer_all(bytes, [&](std::size_t done, std::size_t left) {
        return recv(socket_, static_cast<char*>(buffer) + done, left, 0);
    });
}

std::string PythonProcess::receive() {
    MessageHead head{};
    take(&head, sizeof head);
    if (head.word.back() != '\0' || head.bytes > std::uint64_t{1} << 40) {
        lose();
    }
    waiting_bytes_ = head.bytes;
    return head.word.data();
}

std::string PythonProcess::text() {
    std::string result(waiting_bytes_, '\0');
    take(result.data(), result.size());
    return result;
}

Vector PythonProcess::numbers() {
    Vector result(waiting_bytes_ / sizeof(double));
    take(result.data(), sizeof(double) * result.size());
    return result;
}

}  // namespace structpca
