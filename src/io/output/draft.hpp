#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "io/hdf5/hdf5.hpp"

namespace structpca {

/// Makes a whole file at the path that it is given, or throws.
using FileWriter = std::function<void(const std::filesystem::path&)>;

FileWriter text_writer(std::string text);
FileWriter hdf5_writer(std::function<void(Hdf5File&)> fill);

/// New files that take their names together, and only once all are whole and on disk. Until then
/// they are hidden in the same folders, and the destructor or a signal removes them.
class Draft {
  public:
    Draft() = default;
    Draft(const Draft&) = delete;
    Draft& operator=(const Draft&) = delete;
    ~Draft();

    /// Writes one more file, hidden beside `name`, which is from `resolve_output`.
    void add(const std::filesystem::path& name, const FileWriter& write);

    /// Gives the files these names, the first one last. With `replace`, each takes the place and
    /// the permissions of any file there; without, it returns false if a name is taken. If it
    /// returns false or throws, the names are as they were.
    [[nodiscard]] bool publish(const std::vector<std::filesystem::path>& names, bool replace);

    /// Removes the drafts of `name` that killed processes left. The caller holds its WriterLock.
    static void remove_leftovers(const std::filesystem::path& name);

  private:
    std::vector<std::filesystem::path> hidden_;
};

/// Waits until what this machine wrote to the file is on disk. Throws std::system_error.
void sync_to_disk(const std::filesystem::path& path);

}  // namespace structpca
