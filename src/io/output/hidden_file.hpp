#pragma once

#include <filesystem>
#include <mutex>
#include <string_view>

/// The files that a writer keeps beside its output, and that must not outlive the process.
namespace structpca {

/// `.NAME<suffix>` in the folder of `path`, with a long name cut so that the whole is allowed.
std::filesystem::path hidden_beside(const std::filesystem::path& path, std::string_view suffix);

/// From now on, a signal that ends the process removes this file first. A signal that is ignored or
/// has a handler stays so. A limit on file sizes shows as a failed write.
void remove_on_signal(const std::filesystem::path& path);

/// Removes the file now, if it exists, and no longer on a signal.
void remove_hidden(const std::filesystem::path& path);

/// While one exists, such a signal waits, whichever thread it reaches.
class SignalDelay {
  public:
    SignalDelay();
    SignalDelay(const SignalDelay&) = delete;
    SignalDelay& operator=(const SignalDelay&) = delete;
    ~SignalDelay();

  private:
    std::lock_guard<std::recursive_mutex> turn_;
};

}  // namespace structpca
