#pragma once

#include <zlib.h>

#include <Eigen/Core>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace structpca {

/// The bytes of a file or pipe, in order, decompressed if they are gzipped.
class Source {
  public:
    /// Opens `file`, `file:dataset` or `file:/group/dataset`.
    explicit Source(const std::string& location);

    const std::string& path() const { return path_; }
    const std::string& dataset() const { return dataset_; }  ///< Empty if none was named.
    bool gzipped() const { return gzipped_; }

    /// The first few thousand bytes, by which a format is recognised. They are not consumed.
    std::string_view head() const { return head_; }

    /// The number of bytes left, where that is known before reading them.
    std::optional<std::uint64_t> remaining() const;

    /// Reads `count` bytes, or fewer at the end of the file, and returns how many.
    std::size_t read(char* buffer, std::size_t count);

    /// The next `count` bytes, which belong to the format's header and must be there.
    std::string read_header(std::size_t count);

    std::string read_rest();

    /// A matrix to fill. A size that is empty or exceeds the machine's memory is refused.
    Eigen::MatrixXd allocate(std::uint64_t rows, std::uint64_t columns) const;

    /// Throws InputError, with the file's name and the line in front of `problem`.
    [[noreturn]] void refuse(std::string_view problem) const;
    [[noreturn]] void refuse(std::size_t line, std::string_view problem) const;

  private:
    std::size_t read_file(char* buffer, std::size_t count);

    std::string path_;
    std::string dataset_;
    std::unique_ptr<gzFile_s, decltype(&gzclose)> file_{nullptr, gzclose};
    bool gzipped_ = false;
    std::optional<std::uint64_t> size_;
    std::string head_;
    std::uint64_t position_ = 0;
};

/// Text from a file, in quotes and cut to a length that suits a message.
std::string in_quotes(std::string_view text);

}  // namespace structpca
