#pragma once

#include <filesystem>

namespace structpca {

/// The right to write an output. It is a lock that the kernel holds, so it ends with the
/// process however that ends, and it does not hinder readers.
///
/// While the file is being made or replaced, the lock is on a hidden file beside it.
class WriterLock {
  public:
    /// Takes a path from `resolve_output`. Throws InputError if another process has the lock.
    explicit WriterLock(std::filesystem::path results);
    WriterLock(const WriterLock&) = delete;
    WriterLock& operator=(const WriterLock&) = delete;
    ~WriterLock();

    /// Moves the lock to the results file itself, so that a kill leaves nothing beside it. On NFS
    /// it stays where it is: OMPIO there locks the whole file for each write, and would wait.
    void move_to_results();

    static bool is_held(const std::filesystem::path& results);

    /// Throws as the constructor would, but takes nothing.
    static void require_free(const std::filesystem::path& results);

  private:
    void release();

    std::filesystem::path results_;
    int descriptor_ = -1;
    bool beside_ = true;
};

}  // namespace structpca
