#pragma once

#include <sys/types.h>

#include <cstdio>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>

#include "structpca/model/linear_algebra.hpp"

namespace structpca {

/// The process has ended, or no longer speaks sense. The message says how.
struct ProcessLost : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// A Python that runs src/python/structpca/compute/worker.py, and the socket to it. A message is a
/// word and some bytes. The process ends with this object, and with the thread that made it.
class PythonProcess {
  public:
    /// `python` is a path, or a name on the PATH. Every call may throw ProcessLost.
    PythonProcess(const std::string& python, int threads);
    PythonProcess(const PythonProcess&) = delete;
    PythonProcess& operator=(const PythonProcess&) = delete;
    ~PythonProcess();

    void send(std::string_view word, std::span<const char> bytes = {});
    void send(std::string_view word, const Vector& numbers);

    /// Returns the next message's word. One of the two calls below then takes its bytes, if any.
    std::string receive();
    std::string text();
    Vector numbers();

  private:
    template <class Transfer>
    void transfer_all(std::size_t bytes, const Transfer& transfer);
    void take(void* buffer, std::size_t bytes);
    [[noreturn]] void lose();

    /// Where Python writes its traceback when it crashes.
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> crash_file_{std::tmpfile(), std::fclose};
    int socket_ = -1;
    pid_t process_ = 0;
    std::size_t waiting_bytes_ = 0;
};

}  // namespace structpca
