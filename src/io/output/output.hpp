#pragma once

#include <filesystem>
#include <vector>

#include "io/output/draft.hpp"

namespace structpca {

/// The file that writing to `path` means: absolute, with symbolic links followed. Throws InputError
/// if it or its folder cannot be written to, or if it exists and is no regular file.
std::filesystem::path resolve_output(const std::filesystem::path& path);

/// A command's file, and any that belong beside it: checked before the work, and written after it.
/// Nothing is on disk in between, so a kill then leaves nothing.
class Output {
  public:
    Output() = default;

    /// Throws InputError as `resolve_output` does, if another run is writing one of the files, or
    /// if one exists and may not be replaced.
    Output(const std::vector<std::filesystem::path>& names, bool replace);

    const std::filesystem::path& path() const { return paths_.at(0); }

    /// Takes a writer for each name. If another run has taken a name meanwhile, the files get spare
    /// names, which the std::runtime_error then gives.
    void write(const std::vector<FileWriter>& writers) const;

  private:
    std::vector<std::filesystem::path> paths_;
    bool replace_ = false;
};

}  // namespace structpca
