#pragma once

#include <cstdint>
#include <string>

namespace structpca {

/// A plain file, which threads may read at any place at once. Failures throw InputError.
class OpenFile {
  public:
    explicit OpenFile(std::string path);
    OpenFile(const OpenFile&) = delete;
    OpenFile& operator=(const OpenFile&) = delete;
    ~OpenFile();

    /// Also refuses a file that has been written to since it was opened.
    void read(std::uint64_t offset, std::size_t count, void* buffer) const;

    /// When it was last written, in nanoseconds.
    std::int64_t written() const { return written_; }

    /// A hash of its size and its bytes: all of them, or some megabytes spread evenly over it.
    std::size_t digest(bool whole) const;

  private:
    std::string path_;
    int descriptor_;
    std::uint64_t size_ = 0;
    std::int64_t written_ = 0;
};

}  // namespace structpca
